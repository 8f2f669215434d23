#include "engine/prepare/dc/lumped.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "engine/model/model.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/prepare/dc/low_fit.hpp"
#include "engine/prepare/dc/trends.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The low band ends after this ratio of frequencies, or once an entry has made half a turn. It
/// has at least kLeastLowSamples, which support kMostLowOrder.
constexpr double kLowBandRatio = 100;
constexpr Index kLeastLowSamples = 16;
constexpr int kMostLowOrder = 12;
constexpr int kLowRelocations = 6;
/// In chi-square, of which noise gives 1 for each unknown, and more for a pole's choice of place.
constexpr double kPriceOfPole = 14;
/// A fit with a larger RMS error has not seen the trend, and a DC with one is not settled.
constexpr double kPoorLowFit = 0.01;
/// Another reading replaces a likelier one only if that is this many times less certain.
constexpr double kClearlySurer = 3;

/// How many samples above DC make this `share` of the low band.
Index low_count(const NetworkData& data, double share) {
  const Index first = data.frequency_hz[0] == 0 ? 1 : 0;
  Eigen::ArrayXd path = Eigen::ArrayXd::Zero(data.samples.rows());
  Index end = first + 1;
  for (; end < data.points(); ++end) {
    // Over several steps, noise adds less to the path.
    if ((end - first) % (kLeastLowSamples / 2) != 0) continue;
    path += (data.samples.col(end) - data.samples.col(end - kLeastLowSamples / 2))
                .array()
                .abs2()
                .sqrt();
    const bool far =
        data.frequency_hz[end] > std::pow(kLowBandRatio, share) * data.frequency_hz[first] ||
        path.maxCoeff() > share * 2;
    if (far && end - first >= share * kLeastLowSamples) break;
  }
  return end - first;
}

/// Lower is better. Each coefficient must pay for itself by more than noise would give.
double information(const LowFit& fit) {
  const double values = 2 * static_cast<double>(fit.residual.size());
  const auto unknowns = static_cast<double>(fit.coefficients.size() + fit.coefficients.rows());
  // Under this, a residual is the arithmetic's own.
  const double rounding = 1e-28 * fit.coefficients.bottomRows<1>().squaredNorm() + 1e-300;
  return values * std::log(fit.residual.squaredNorm() / values + rounding) +
         (2 * unknowns + kPriceOfPole * order(fit.poles)) * values / (values - unknowns);
}

double rms_error(const LowBand& band, const LowFit& fit) {
  return band.matrix(fit.residual.colwise().norm()).maxCoeff() / std::sqrt(fit.residual.rows());
}

/// The best fit of each order, up to two past the last that is justified.
std::vector<LowFit> fits_by_order(const LowBand& band, std::vector<int>& justified) {
  const double low = kTwoPi * band.frequency_hz.front();
  const double top = kTwoPi * band.frequency_hz.back();
  std::vector<LowFit> fits{fit_low_band(band, band.values, {}, 0)};
  justified = {0};
  for (int count = 1; count <= std::min<Index>(kMostLowOrder, band.values.rows() - 2); ++count) {
    if (count > justified.front() + 2 && rms_error(band, fits[justified.front()]) < kPoorLowFit)
      break;
    // Vector fitting does not find a faint trend by itself, so it is also offered one.
    std::vector<std::vector<Complex>> starts(2, fits.back().poles);
    starts[0].emplace_back(-top);
    starts[1].emplace_back(-low / kLowBandRatio);
    std::optional<LowFit> best;
    for (auto& poles : starts) {
      LowFit fit = fit_low_band(band, band.values, std::move(poles), kLowRelocations);
      if (!best || fit.residual.norm() < best->residual.norm()) best = std::move(fit);
    }
    fits.push_back(std::move(*best));
    if (information(fits.back()) < information(fits[justified.front()]))
      justified.insert(justified.begin(), count);
  }
  return fits;
}

double doubt_of(const Continuation& way) {
  return way.dc.errors().maxCoeff() + (way.doubt.empty() ? 0 : kPoorLowFit);
}

/// What the fit of order `count` says.
std::optional<Continuation> read_order(const std::shared_ptr<const LowBand>& band,
                                       const std::vector<LowFit>& fits, int count) {
  const LowFit& fit = fits[count];
  std::vector<Variant> variants;
  variants.reserve(kDraws + 2);
  std::mt19937 random(1);
  for (int draw = 0; draw < kDraws; ++draw)
    variants.push_back({with_other_noise(*band, fit, random), 1 / std::sqrt(kDraws)});
  const Index fewer = band->values.rows() - band->values.rows() / 4;
  variants.push_back(
      {fit_low_band(*band, band->values.topRows(fewer), fit.poles, kLowRelocations), 0.5});
  std::optional<Continuation> best;
  // A pole too many may follow the noise to anywhere, so one of two orders that agrees is enough.
  for (const int other : {count + 1, count + 2 < std::ssize(fits) ? count + 2 : count - 1}) {
    if (other < 0 || other >= std::ssize(fits)) continue;
    variants.push_back({fits[other], 0.5});
    Continuation way = follow_to_dc(band, fit, variants);
    if (!best || doubt_of(way) < doubt_of(*best)) best = std::move(way);
    variants.pop_back();
  }
  return best;
}

/// The surest of the readings so far.
struct Readings {
  std::optional<Continuation> best;
  std::optional<DcEstimate> seen;  ///< By the first fit that left only noise.

  [[nodiscard]] bool is_within(double doubt) const { return best && doubt_of(*best) < doubt; }

  void add(Continuation way, bool is_noise) {
    // What a fit down to the noise has seen, fewer samples cannot unsee.
    if (seen) {
      const MatrixXd miss = seen->s - way.dc.s;
      if ((miss.cwiseAbs() - 2 * seen->errors()).maxCoeff() > 0)
        way.dc.deviations.emplace_back(miss / 2);
    } else if (is_noise) {
      seen = way.dc;
    }
    if (!best || kClearlySurer * doubt_of(way) < doubt_of(*best)) best = std::move(way);
  }
};

}  // namespace

std::optional<Continuation> continue_as_lumped(const NetworkData& data) {
  Readings readings;
  Index last_count = 0;
  // Fewer samples average less noise away, but need fewer poles.
  for (const double share : {1.0, 0.5, 0.25}) {
    const Index samples = low_count(data, share);
    if (samples == std::exchange(last_count, samples) || 2 * samples < kLeastLowSamples / 2)
      continue;
    const auto band = std::make_shared<const LowBand>(data, samples);
    std::vector<int> justified;
    const std::vector<LowFit> fits = fits_by_order(*band, justified);
    // Data that is not quite causal is followed ever better by ever wilder fits. So if the best one
    // leaves more than noise and does not settle, simpler ones are asked.
    for (const int count : justified) {
      if (rms_error(*band, fits[count]) > kPoorLowFit) break;
      const bool is_noise = fits[count].is_noise();
      if (auto way = read_order(band, fits, count)) readings.add(std::move(*way), is_noise);
      if (is_noise || readings.is_within(kPoorLowFit * kPoorLowFit)) break;
    }
    if (readings.is_within(kPoorLowFit / 10)) break;
  }
  return std::move(readings.best);
}

MatrixXd guess_from_first_sample(const NetworkData& data) {
  const auto sample = data.s(data.frequency_hz[0] == 0 ? 1 : 0);
  const MatrixXcd first = (sample + sample.transpose()) / 2;
  const MatrixXd modes = hermitian_eigen(MatrixXd(first.imag() + 0.1 * first.real())).vectors;
  const VectorXd values = (modes.transpose() * first * modes).diagonal().unaryExpr([](Complex s) {
    const Complex z = (1.0 + s) / (1 + 1e-12 - s);
    const double r = std::max(z.real(), 0.0);
    // A small share of reactance is a resistor's parasitic.
    return kClearlySurer * z.imag() < -r ? 1 : (r - 1) / (r + 1);
  });
  return modes * values.asDiagonal() * modes.transpose();
}

}  // namespace snpice
