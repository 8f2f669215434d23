#include "engine/analysis/dc_point.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace snpice {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;

constexpr double kThrough = 0.7;    // |S| of a conductor at the first sample is above this,
constexpr double kCrosstalk = 0.3;  // and that of crosstalk, or of a far termination, below this.

/// How many samples lie within a factor of 20 of the first.
Index low_samples(const NetworkData& data) {
  const auto& f = data.frequency_hz;
  const Index within = std::ranges::upper_bound(f, 20 * f.front()) - f.begin();
  return std::min(std::max<Index>(within, 8), data.points());
}

/// The entry's phase at the first sample, with the turns that its slope says came before.
double unwrapped_phase(const NetworkData& data, Index entry) {
  const auto& f = data.frequency_hz;
  const Index steps = std::min<Index>(4, data.points() - 1);
  double change = 0;
  for (Index k = 0; k < steps; ++k) {
    change += std::arg(data.samples(entry, k + 1) * std::conj(data.samples(entry, k)));
  }
  const double expected = change * f[0] / (f[steps] - f[0]);
  return expected + std::remainder(std::arg(data.samples(entry, 0)) - expected, kTwoPi);
}

/// The largest magnitudes among the first few samples: an analyser's very first is often poor.
Eigen::MatrixXd first_magnitudes(const NetworkData& data) {
  Eigen::MatrixXd largest = data.s(0).cwiseAbs();
  for (Index k = 1; k < 3 && data.frequency_hz[k] <= 2.5 * data.frequency_hz[0]; ++k) {
    largest = largest.cwiseMax(data.s(k).cwiseAbs());
  }
  return largest;
}

/// Whether ports i and j are joined by metal, and not by a capacitor or a transformer.
bool conducts(const NetworkData& data, Index i, Index j) {
  const Index entry = i + data.ports() * j;
  const Eigen::MatrixXd first = first_magnitudes(data);
  // A series capacitor gives a lead that falls with frequency; a conductor only ever lags.
  const double phase = unwrapped_phase(data, entry);
  const double ratio = data.frequency_hz[1] / data.frequency_hz[0];
  const double miss = std::remainder(std::arg(data.samples(entry, 1)) - ratio * phase, kTwoPi);
  return std::min(first(i, j), first(j, i)) > kThrough && phase < 0.01 &&
         std::abs(miss) < 0.2 * ratio;
}

/// The alpha_dc that fits best with this skin function, over all corner frequencies.
template <class Skin>
double fitted_attenuation(const ArrayXd& x, const ArrayXd& alpha, const Skin& skin) {
  const ArrayXd weights = (x * alpha.max(1e-6)).rsqrt();
  const Eigen::VectorXd y = weights * alpha;
  const Eigen::VectorXd dielectric = weights * x;
  double best = 0;
  double least = std::numeric_limits<double>::infinity();
  for (int step = -40; step <= 40; ++step) {
    const double corner = std::pow(10, step / 20.0);
    const Eigen::VectorXd metal = weights * (x / corner).unaryExpr(skin);
    const Eigen::VectorXd apart =
        metal - dielectric * (metal.dot(dielectric) / dielectric.squaredNorm());
    // The two-term least squares, with neither term negative.
    const double alone = metal.dot(y) / metal.squaredNorm();
    const double a = std::max(0.0, std::min(apart.dot(y) / apart.squaredNorm(), alone));
    const double b = std::max(0.0, dielectric.dot(y - a * metal) / dielectric.squaredNorm());
    if (const double error = (y - a * metal - b * dielectric).norm(); error < least) {
      least = error;
      best = a;
    }
  }
  return best;
}

double dc_attenuation(const NetworkData& data, Index i, Index j) {
  const Index count = low_samples(data);
  ArrayXd x(count);
  ArrayXd alpha(count);
  for (Index k = 0; k < count; ++k) {
    x(k) = data.frequency_hz[k] / data.frequency_hz[0];
    const double kept = data.s(k).col(i).squaredNorm() * data.s(k).col(j).squaredNorm();
    alpha(k) = -0.25 * std::log(std::max(kept, 1e-12));
  }
  // Loss rises with frequency; where it falls steeply, the lower sample is wrong.
  for (Index k = count - 2; k >= 0; --k) alpha(k) = std::min(alpha(k), 1.1 * alpha(k + 1));
  const double gradual =
      fitted_attenuation(x, alpha, [](double u) { return std::sqrt(Complex(1, u)).real(); });
  const double sharp = fitted_attenuation(x, alpha, [](double u) {
    const Complex root = std::sqrt(Complex(0, u));
    return (root / std::tanh(root)).real();
  });
  return std::min(0.5 * (gradual + sharp), std::max(alpha(0), 0.0));
}

/// Writes the series resistor between ports i and j that loses power at this attenuation.
void place_resistor(Eigen::MatrixXd& dc, const NetworkData& data, Index i, Index j, double alpha) {
  const double near = data.reference_ohms[i];
  const double far = data.reference_ohms[j];
  // The resistor takes 4 R Z / (R + near + far)^2 of the power, for a mean reference Z.
  const double share =
      std::min((1 - std::exp(-2 * alpha)) * (near + far) / std::sqrt(near * far), 1.0);
  const double ohms = (near + far) * share / std::pow(1 + std::sqrt(1 - share), 2);
  const double total = ohms + near + far;
  dc(i, i) = (ohms + far - near) / total;
  dc(j, j) = (ohms + near - far) / total;
  dc(i, j) = dc(j, i) = 2 * std::sqrt(near * far) / total;
}

/// Whether all that leaves port j for other ports is crosstalk: small, and not at its peak near DC.
bool isolated(const NetworkData& data, Index j) {
  for (Index i = 0; i < data.ports(); ++i) {
    const auto sizes = data.samples.row(i + data.ports() * j).cwiseAbs();
    if (sizes(0) > kCrosstalk) return false;
    if (i != j && sizes(0) > 1e-4 && sizes(0) > 0.8 * sizes.maxCoeff()) return false;
  }
  return true;
}

}  // namespace

std::optional<Eigen::MatrixXd> extrapolate_dc(const NetworkData& data) {
  if (data.points() < 8 || data.frequency_hz.front() <= 0) return std::nullopt;
  Eigen::MatrixXd dc = Eigen::MatrixXd::Zero(data.ports(), data.ports());
  for (Index j = 0; j < data.ports(); ++j) {
    Index i = 0;
    data.s(0).col(j).cwiseAbs2().maxCoeff(&i);
    if (i != j && conducts(data, i, j)) {
      if (i > j) place_resistor(dc, data, i, j, dc_attenuation(data, i, j));
      // A matched pad loses power too, but without the reflection of a series resistor.
      const double reflected = data.samples.row(j + data.ports() * j).cwiseAbs().maxCoeff();
      if (std::abs(dc(j, j)) > 2 * reflected + 1e-3) return std::nullopt;
    } else if (isolated(data, j)) {
      dc(j, j) = data.s(0)(j, j).real();
    } else {
      return std::nullopt;
    }
  }
  return dc;
}

Complex bridge_to_dc(const NetworkData& data, Index entry, double dc, double frequency_hz) {
  const double part = frequency_hz / data.frequency_hz.front();
  const Complex first = data.samples(entry, 0);
  if (dc < 0.5) return dc + part * (first - dc);
  return std::polar(dc + part * (std::abs(first) - dc), part * unwrapped_phase(data, entry));
}

}  // namespace snpice
