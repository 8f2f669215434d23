#include "engine/prepare/references.hpp"

#include <algorithm>
#include <cmath>

#include "engine/analysis/gain_profile.hpp"
#include "engine/analysis/noise.hpp"
#include "engine/core/error.hpp"
#include "engine/core/parallel.hpp"
#include "engine/data/convert.hpp"
#include "engine/numerics/median.hpp"

namespace snpice {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;

/// Under the first, S on 50 ohms hides a tenth of an impedance. Under the second lies a plain
/// short.
constexpr double kHighestRailOhms = 7.5;
constexpr double kLowestRailOhms = 5e-4;
/// Loads lower a port's impedance, which its reference follows. But the higher the references, the
/// less gain a fit has above its band, and removing that costs more with every port.
constexpr double kReferencePerRootPort = 0.28;
/// In tol: the noise or the gain that other references may show.
constexpr double kMostCarriedFlaw = 3;
constexpr Index kReferenceLooks = 8;

/// A few runs of samples, each long enough for its roughness, spread over those above DC.
NetworkData some_runs(const NetworkData& data) {
  NetworkData some{{}, data.reference_ohms, {}, {}};
  std::vector<Index> rows;
  const Index stride = std::max(kRoughnessSpan, data.points() / kReferenceLooks);
  for (Index k = 0; k < data.points(); ++k) {
    if ((data.points() - 1 - k) % stride >= kRoughnessSpan) continue;
    rows.push_back(k);
    some.frequency_hz.push_back(data.frequency_hz[k]);
  }
  some.samples = data.samples(Eigen::indexing::all, rows);
  return some;
}

/// The larger of the usual noise of such runs, and the error that their gain forces on a model.
double flaw_of(const NetworkData& runs) {
  Eigen::VectorXd rough = Eigen::VectorXd::Zero(std::max<Index>(runs.points() / kRoughnessSpan, 1));
  for (Index n = 0; n < rough.size(); ++n)
    rough(n) = roughness(runs, runs.points() - 1 - n * kRoughnessSpan - 2).maxCoeff();
  return std::max(median(rough), gain_profile(runs).clipping_error / kMostCarriedFlaw);
}

}  // namespace

std::vector<double> port_impedances(const NetworkData& data) {
  const Index steps = data.points() - 1;
  const auto hz = ArrayXd::Map(data.frequency_hz.data(), data.points());
  ArrayXd widths = ArrayXd::Constant(data.points(), steps > 0 ? 0 : 1);
  widths.head(steps) += hz.tail(steps) - hz.head(steps);
  widths.tail(steps) += hz.tail(steps) - hz.head(steps);
  std::vector<double> ohms = data.reference_ohms;
  parallel_for(data.ports(), [&](Index i) {
    const Eigen::ArrayXcd s = data.samples.row(i * (data.ports() + 1)).transpose();
    // Bisection in the logarithm, over a factor of e^16 each way, to a part in a thousand.
    double logarithm = 0;
    for (int power = 3; power > -10; --power) {
      const double rho = std::tanh(logarithm / 2);
      logarithm +=
          std::copysign(std::exp2(power), (widths * ((s - rho) / (1 - rho * s)).real()).sum());
    }
    ohms[i] *= std::exp(logarithm);
  });
  return ohms;
}

bool is_power_network(const std::vector<double>& impedances_ohms) {
  const double ohms =
      std::exp(ArrayXd::Map(impedances_ohms.data(), std::ssize(impedances_ohms)).log().mean());
  return ohms > kLowestRailOhms && ohms < kHighestRailOhms;
}

std::vector<double> own_references(const NetworkData& data,
                                   const std::vector<double>& impedances_ohms, double tol) {
  const NetworkData runs = some_runs(data);
  const double share = kReferencePerRootPort * std::sqrt(data.ports());
  std::vector<double> ohms = data.reference_ohms;
  for (Index i = 0; i < data.ports(); ++i) {
    // A power of two keeps the references exact in text.
    const double wanted = share * std::max(impedances_ohms[i], kLowestRailOhms);
    ohms[i] *= std::exp2(std::round(std::log2(std::min(wanted, kHighestRailOhms) / ohms[i])));
  }
  while (ohms != data.reference_ohms) {
    try {
      if (flaw_of(renormalize(runs, ohms)) <= kMostCarriedFlaw * tol) break;
    } catch (const Error&) {
      return data.reference_ohms;  // Active data may have no S there.
    }
    for (Index i = 0; i < data.ports(); ++i)
      ohms[i] = std::clamp(data.reference_ohms[i], ohms[i] / 2, 2 * ohms[i]);
  }
  return ohms;
}

double magnification(const Eigen::Ref<const Eigen::MatrixXcd>& s,
                     const std::vector<double>& from_ohms, const std::vector<double>& to_ohms) {
  // With rho the reflection of the new references on the old, dS grows to A dS A' for
  // A = (I + S rho) / sqrt(1 - rho^2).
  ArrayXd squares = ArrayXd::Zero(s.rows());
  for (Index j = 0; j < s.cols(); ++j) {
    const double rho = (to_ohms[j] - from_ohms[j]) / (to_ohms[j] + from_ohms[j]);
    ArrayXd column = rho * rho * s.col(j).array().abs2();
    column(j) = std::norm(1.0 + rho * s(j, j));
    squares += column / (1 - rho * rho);
  }
  return squares.maxCoeff();
}

}  // namespace snpice
