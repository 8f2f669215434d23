#include "engine/prepare/dc/trends.hpp"

#include <algorithm>
#include <cmath>

#include "engine/model/model.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/gain.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kSlowPole = 0.4;  ///< Of the first frequency: under it, a pole shows as K / s.
/// In S. Fits that agree to this have found their poles. Data that is smooth but not rational can
/// be followed by a trend of this share of a mode's distance from a short or an open.
constexpr double kFaint = 0.004;
constexpr double kLeastQ = 10;  ///< Of an inductor whose resistance does not show.

/// A mode whose S goes on under the band as step / (1 + s / corner).
struct Trend {
  VectorXd u;
  double size;  ///< At the first sample: above 0 for a capacitor, and below for an inductor.
  double room;  ///< The step to an open or a short,
  double loss;  ///< and the normalised leak or resistance, which leaves room / (1 + loss) of it.

  [[nodiscard]] double step() const { return std::copysign(room / (1 + loss), size); }
  /// In units of the first sample's frequency.
  [[nodiscard]] double corner() const { return size / step(); }
};

/// A fit as a function under the band: some of its poles, and trends in the place of the others.
struct Way {
  std::vector<Complex> poles;
  MatrixXd coefficients;
  std::vector<Trend> trends;
  double share;

  [[nodiscard]] MatrixXcd at(const LowBand& band, double hz) const {
    const MatrixXcd basis = pole_basis(poles, std::array{hz});
    MatrixXcd s(band.ports, band.ports);
    s.real() = band.matrix(Eigen::RowVectorXd(basis.real() * coefficients));
    s.imag() = band.matrix(Eigen::RowVectorXd(basis.imag() * coefficients));
    for (const Trend& trend : trends) {
      s += trend.step() / Complex(1, hz / band.frequency_hz[0] / trend.corner()) *
           (trend.u * trend.u.transpose()).cast<Complex>();
    }
    return s;
  }
};

/// A fit apart: its fast poles, K over the first frequency, and what the slow poles add at DC.
struct Parts {
  Parts(const LowBand& band, const LowFit& fit, double share)
      : fast{fit.poles, fit.coefficients, {}, share} {
    const double first = kTwoPi * band.frequency_hz[0];
    Eigen::RowVectorXd rates = Eigen::RowVectorXd::Zero(fit.coefficients.cols());
    const MatrixXd whole = fast.at(band, 0).real();
    for (Index at = 0; const Complex pole : fit.poles) {
      const Index count = order({pole});
      if (std::abs(pole) < kSlowPole * first) {
        rates += static_cast<double>(count) / first * fit.coefficients.row(at);
        fast.coefficients.middleRows(at, count).setZero();
      }
      at += count;
    }
    trend = band.matrix(rates);
    fast_dc = fast.at(band, 0).real();
    slow_dc = whole - fast_dc;
  }

  Way fast;
  MatrixXd trend;
  MatrixXd fast_dc;
  MatrixXd slow_dc;
};

/// The largest multiple of u u' that can be added to `s` before an eigenvalue passes 1.
double room_in(const MatrixXd& s, const VectorXd& u) {
  // Noise in u must not let a mode that is at 1 already decide.
  const double least = 0.2 * std::max(1 - u.dot(s * u), 1e-12);
  const auto [values, vectors] = hermitian_eigen(s);
  return 1 / ((vectors.transpose() * u).array().square() / (1 - values.array()).max(least)).sum();
}

/// The modes whose trends are more than `noise`, and more than any that no passive network could
/// have, as from a fixture's calibration.
std::vector<VectorXd> trend_modes(const Parts& parts, const MatrixXd& noise, const MatrixXcd& first,
                                  bool smooth) {
  const auto [sizes, modes] = hermitian_eigen(parts.trend);
  double flaw = kFaint / kCertain * sizes.cwiseAbs().maxCoeff();
  std::vector<Index> found;
  for (Index m = 0; m < sizes.size(); ++m) {
    const VectorXd u = modes.col(m);
    const double sign = std::copysign(1.0, sizes(m));
    // The largest eigenvalue of noise grows as the root of the ports.
    const double error = std::sqrt(u.cwiseAbs2().dot(noise.cwiseAbs2() * u.cwiseAbs2()));
    const double from_limit =
        std::hypot(1 + sign * u.dot(first.real() * u), u.dot(first.imag() * u));
    if (sign * sizes(m) <
        std::max((2 + std::sqrt(u.size())) * error, smooth ? kFaint * from_limit : 0))
      continue;
    if (sign * sizes(m) > room_in(sign * parts.fast_dc, u))
      flaw = std::max(flaw, 2 * sign * sizes(m));
    found.push_back(m);
  }
  std::vector<VectorXd> kept;
  for (const Index m : found) {
    if (std::abs(sizes(m)) > flaw) kept.emplace_back(modes.col(m));
  }
  return kept;
}

/// Gives each of `fits` its own reading of the first one's trend in `mode`.
void add_trend(std::vector<Parts>& fits, const VectorXd& mode) {
  const double size = mode.dot(fits.front().trend * mode);
  const double sign = std::copysign(1.0, size);
  std::vector<Trend> trends;
  double variance = 0;
  for (const Parts& fit : fits) {
    const double own = mode.dot(fit.trend * mode);
    Trend& trend = trends.emplace_back(Trend{mode, size, 0, 0});
    if (own / size < kSlowPole) continue;  // It has this pole nearer the band, or not at all.
    trend.u = (fit.trend * mode).normalized();
    trend.size = own;
    trend.room = room_in(sign * fit.fast_dc, trend.u);
    trend.loss = sign * trend.room / trend.u.dot(fit.slow_dc * trend.u) - 1;
    variance += std::pow(fit.fast.share * (trend.loss - trends.front().loss), 2);
  }
  const double loss = trends.front().loss;
  const double error = std::sqrt(variance) + 1e-300;
  const double reactance = trends.front().room / std::abs(size);
  const bool certain =
      loss > kCertain * error && (sign < 0 || loss > kLeastLossTangent * reactance);
  // A capacitor blocks, but an inductor has a resistance, which its reactance may hide.
  const double high = certain    ? loss + 2 * error
                      : sign > 0 ? 0
                                 : std::clamp(loss + 2 * error, 0.0, reactance / kLeastQ);
  const double low = std::clamp(loss - 2 * error, 0.0, high);
  for (std::size_t n = 0; n < fits.size(); ++n) {
    Trend& trend = trends[n];
    if (trend.room == 0) continue;
    trend.loss =
        std::max((low + high) / 2 + (trend.loss - loss) / error * (high - low) / kCertain, -0.5);
    fits[n].fast_dc += trend.step() * trend.u * trend.u.transpose();
    fits[n].fast.trends.push_back(trend);
  }
}

/// The first of `ways`, bent to meet the first sample, with the others for its deviations.
Continuation joined(const std::shared_ptr<const LowBand>& band, const LowFit& fit,
                    std::vector<Way> ways) {
  const double first_hz = band->frequency_hz[0];
  Continuation result;
  DcEstimate& dc = result.dc;
  dc.s = ways.front().at(*band, 0).real();
  for (const Way& other : std::span(ways).subspan(1))
    dc.deviations.emplace_back(other.share * (other.at(*band, 0).real() - dc.s));
  dc.noise = band->matrix(fit.noise());
  // What a fit leaves of the first samples, beyond noise, it leaves of DC too.
  const MatrixXcd misfit = band->matrix(fit.residual.row(0));
  dc.first = band->matrix(band->values.row(0));
  dc.octave = Way{fit.poles, fit.coefficients, {}, 0}.at(
      *band, std::min(2 * first_hz, band->frequency_hz.back()));
  if (fit.is_noise()) dc.first -= misfit;
  if (!fit.is_noise()) dc.deviations.emplace_back(misfit.real());

  for (Index at = 0; const Complex pole : fit.poles) {
    const auto coefficients = ways.front().coefficients.middleRows(at, order({pole}));
    at += coefficients.rows();
    const double step = band->matrix(coefficients.colwise().norm()).maxCoeff() / std::abs(pole);
    if (std::abs(pole) < kTwoPi * first_hz && step > kFaint * kFaint) result.poles.push_back(pole);
  }
  for (const Trend& trend : ways.front().trends)
    result.poles.emplace_back(-kTwoPi * first_hz * trend.corner());
  const MatrixXcd rest = dc.first - ways.front().at(*band, first_hz);
  result.at = [=, ways = std::move(ways)](double hz) {
    const MatrixXcd s = ways.front().at(*band, hz);
    const double x = hz / first_hz;
    MatrixXd variances = (x * rest).cwiseAbs2();
    for (const Way& other : std::span(ways).subspan(1))
      variances += (other.share * (other.at(*band, hz) - s)).cwiseAbs2();
    return GapPoint{s + x * x * rest.real() + Complex(0, x) * rest.imag(),
                    2 * std::sqrt(variances.maxCoeff())};
  };
  return result;
}

}  // namespace

Continuation follow_to_dc(const std::shared_ptr<const LowBand>& band, const LowFit& fit,
                          const std::vector<Variant>& variants) {
  std::vector<Way> ways{{fit.poles, fit.coefficients, {}, 0}};
  std::vector<Parts> parts{{*band, fit, 0}};
  for (const auto& [other, share] : variants) {
    ways.push_back({other.poles, other.coefficients, {}, share});
    parts.emplace_back(*band, other, share);
  }
  Continuation whole = joined(band, fit, ways);
  const double whole_error =
      whole.dc.errors().maxCoeff() + std::max(gain(whole.dc.s.cast<Complex>()) - 1, 0.0);
  const std::vector<VectorXd> modes =
      trend_modes(parts.front(), whole.dc.noise, whole.dc.first, !fit.is_noise());
  // One trend alone is read as well by itself, and then the noise of other modes stays out.
  if (whole_error < kFaint && modes.size() > 1) return whole;

  for (const VectorXd& mode : modes) add_trend(parts, mode);
  std::ranges::transform(parts, ways.begin(), &Parts::fast);
  Continuation ended = joined(band, fit, ways);
  const std::vector<Trend>& trends = ways.front().trends;
  const auto capacitors = std::ranges::count_if(trends, [](auto& t) { return t.size > 0; });
  if (capacitors > 0 && capacitors < std::ssize(trends)) {
    if (whole_error < std::sqrt(kFaint)) return whole;
    ended.doubt =
        "capacitors and inductors act under the band, and it hardly shows how they are joined";
  }
  // Samples that are followed down to their noise may rule out where the trends would end.
  const double between = (whole.dc.s - ended.dc.s).cwiseAbs().maxCoeff();
  if (fit.is_noise() && between > kFaint + 2 * kCertain * whole_error) return whole;
  // Poles that were left out must not have mattered at the first sample.
  const double left_out = ended.at(band->frequency_hz[0]).error;
  const double ended_error = ended.dc.errors().maxCoeff() + (modes.empty() ? left_out : 0);
  const bool leaks = std::ranges::all_of(trends, [](auto& t) { return t.loss > 0; });
  return whole_error < (leaks ? std::max(ended_error, modes.empty() ? 0 : kFaint * kFaint)
                              : std::min(ended_error, kFaint))
             ? whole
             : ended;
}

}  // namespace snpice
