#include "engine/prepare/dc/echoes.hpp"

#include <algorithm>
#include <cmath>

#include "engine/analysis/noise.hpp"
#include "engine/core/types.hpp"
#include "engine/data/convert.hpp"
#include "engine/numerics/median.hpp"
#include "engine/prepare/dc/attenuation.hpp"
#include "engine/prepare/references.hpp"

namespace snpice {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

constexpr Index kLeastEchoSamples = 8;
/// At the first sample an echo is above this, and crosstalk or a far termination below it.
constexpr double kLeastEcho = 0.3;
/// An echo's phase, followed back to DC along its slope, is this near 0 or pi.
constexpr double kMostIntercept = 0.7;
/// The skin effect's loss, and so its phase, is known under the band to this share.
constexpr double kSkinDoubt = 0.25;

/// The wave from port `near` that leaves at `far`, under the band.
struct Echo {
  Index near;
  Index far;
  double sign;   ///< Of the entry at DC, without any capacitor.
  double phase;  ///< At the first sample, with the turns before it, less that of the sign.
  Attenuation loss{};
  double dc_loss = 0;  ///< Nepers, and their doubt.
  double doubt = 0;
  double lead = 0;  ///< At the first sample, of its capacitor; 0 without one.

  /// `s` runs straight from the plain conductors' matrix `dc` to `first`, and is put right here.
  void write(double x, const MatrixXd& dc, const MatrixXcd& first, MatrixXcd& s) const {
    const auto blocked = [&](double at) { return lead > 0 ? lead / Complex(lead, at) : 0.0; };
    const double fall = std::log(std::abs(dc(near, far) * (1.0 - blocked(1)) / first(near, far)));
    const bool shaped = fall > 0 && loss.rise(1).real() > 0;
    const auto rise = [&](double at) {
      return shaped ? loss.rise(at) * (fall / loss.rise(1).real()) : fall * at;
    };
    const double lag = phase - std::arg(1.0 - blocked(1)) + rise(1).imag();
    // The conductor reflects all along its length, by as much as it loses.
    const auto reflected = [&](double at) {
      const Complex round_trip = 2.0 * (rise(at) - Complex(0, lag * at)) + 1e-6;
      return (dc_loss + loss.metal * (std::sqrt(Complex(1, at / loss.corner)) - 1.0)) *
             (1.0 - std::exp(-round_trip)) / round_trip;
    };
    for (const Index end : {near, far}) {
      s(end, end) += (1 - dc(end, end)) * (blocked(x) - x * blocked(1));
      if (std::abs(first(end, end)) > 0)
        s(end, end) += reflected(x) - std::lerp(1.0, 0.0, x) * reflected(0) - x * reflected(1);
    }
    s(near, far) = s(far, near) =
        dc(near, far) * (1.0 - blocked(x)) * std::exp(Complex(0, lag * x) - rise(x));
  }
};

/// The entry's phase at each sample, with the turns that its slope says came before, less `offset`.
ArrayXd phases_from_dc(const NetworkData& low, Index i, Index j, double offset) {
  const auto& f = low.frequency_hz;
  ArrayXd phases(low.points());
  for (Index k = 0; k < low.points(); ++k) {
    const double expected = k == 0 ? 0 : phases(k - 1);
    phases(k) = expected + std::remainder(std::arg(low.s(k)(i, j)) - offset - expected, kTwoPi);
  }
  const Index k =
      std::ranges::lower_bound(f.begin() + kLeastEchoSamples / 2, f.end() - 1, 2 * f[0]) -
      f.begin();
  const double intercept = phases(0) - (phases(k) - phases(0)) * f[0] / (f[k] - f[0]);
  return phases - kTwoPi * std::round(intercept / kTwoPi);
}

std::optional<Echo> find_echo(const NetworkData& low, Index j) {
  Eigen::VectorXd sizes = low.s(0).col(j).cwiseAbs();
  Index i = 0;
  const double size = sizes.maxCoeff(&i);
  sizes(i) = 0;
  if (size < std::max(kLeastEcho, std::numbers::sqrt2 * sizes.maxCoeff())) return std::nullopt;
  const auto& f = low.frequency_hz;
  const Index k = std::ranges::lower_bound(f.begin() + 1, f.end() - 1, 2 * f[0]) - f.begin();
  // A reflection that has hardly turned, or that soon stops, is that of a lumped part.
  for (const double offset : {0.0, std::numbers::pi}) {
    const ArrayXd phases = phases_from_dc(low, i, j, offset);
    const double intercept = phases(0) - (phases(k) - phases(0)) * f[0] / (f[k] - f[0]);
    const double slope = phases(phases.size() - 1) / phases(0) * f[0] / f.back();
    const bool is_delay = phases(0) < -1 && std::abs(slope - 1) < kSkinDoubt;
    if (std::abs(intercept) < kMostIntercept && (i == j ? is_delay : offset == 0))
      return Echo{j, i, std::cos(offset), phases(0)};
  }
  return std::nullopt;
}

void fit_loss(Echo& echo, const NetworkData& low) {
  const ArrayXd x = ArrayXd::Map(low.frequency_hz.data(), low.points()) / low.frequency_hz[0];
  ArrayXd alpha(x.size());
  for (Index k = 0; k < x.size(); ++k) {
    // A poor contact or a cold receiver only ever reads too little.
    const double kept = std::max(low.s(k).col(echo.near).norm(), low.s(k).col(echo.far).norm());
    alpha(k) = std::max(-std::log(kept + 1e-300), 1e-9);
  }
  // Loss rises with frequency; where it falls steeply, the lower sample is wrong.
  for (Index k = x.size() - 2; k >= 0; --k) alpha(k) = std::min(alpha(k), 1.1 * alpha(k + 1));
  echo.loss = fit_attenuation(x, alpha, low.frequency_hz[0], SkinOnset::kGradual);
  const Attenuation sharp = fit_attenuation(x, alpha, low.frequency_hz[0], SkinOnset::kSharp);
  echo.dc_loss = std::min((echo.loss.metal + sharp.metal) / 2, alpha(0));
  echo.doubt =
      std::min(kSkinDoubt * (alpha(0) - echo.dc_loss) + std::abs(sharp.metal - echo.loss.metal) / 2,
               echo.dc_loss / 2) /
      2;
}

/// Writes the series resistor that loses `nepers` of the echo. A line that ends open loses none.
void place_resistor(MatrixXd& dc, const Echo& echo, double nepers,
                    const std::vector<double>& ohms) {
  if (echo.near == echo.far) {
    dc(echo.near, echo.near) = echo.sign > 0 ? 1 : -std::exp(-nepers);
    return;
  }
  const double near = ohms[echo.near];
  const double far = ohms[echo.far];
  // The resistor takes 4 R Z / (R + near + far)^2 of the power, for a mean reference Z.
  const double share =
      std::min((1 - std::exp(-2 * nepers)) * (near + far) / std::sqrt(near * far), 1.0);
  const double series = (near + far) * share / std::pow(1 + std::sqrt(1 - share), 2);
  const double total = series + near + far;
  dc(echo.near, echo.near) = (series + far - near) / total;
  dc(echo.far, echo.far) = (series + near - far) / total;
  dc(echo.near, echo.far) = dc(echo.far, echo.near) = 2 * std::sqrt(near * far) / total;
}

/// Whether all that leaves port j for other ports is crosstalk: small, and not at its peak near DC.
bool isolated(const NetworkData& data, const MatrixXcd& first, Index j) {
  for (Index i = 0; i < data.ports(); ++i) {
    const double size = std::abs(first(i, j));
    const double peak = std::sqrt(data.samples.row(i + data.ports() * j).cwiseAbs2().maxCoeff());
    if (size > kLeastEcho || (i != j && size > 1e-4 && size > (1 - kSkinDoubt) * peak))
      return false;
  }
  return true;
}

/// The lead at the first sample that falls as 1 / f, and a bound on its error.
std::pair<double, double> phase_lead(const NetworkData& low, const Echo& echo, double noise) {
  const auto& f = low.frequency_hz;
  const Index count =
      std::max(std::ranges::upper_bound(f, 4 * f[0]) - f.begin(), kLeastEchoSamples / 2);
  const Eigen::VectorXd x = Eigen::VectorXd::Map(f.data(), count) / f[0];
  Eigen::VectorXd phase = phases_from_dc(low, echo.far, echo.near, 0).head(count);
  double ripple = 0;
  for (Index k = 0; k < count; ++k) {
    phase(k) += echo.loss.rise(x(k)).imag();
    const auto s = low.s(k);
    ripple = std::max({ripple, std::abs(s(echo.near, echo.near) * s(echo.far, echo.far)),
                       std::abs(s(echo.near, echo.far) - s(echo.far, echo.near))});
  }
  const Eigen::VectorXd apart =
      x.cwiseInverse() - x * (static_cast<double>(count) / x.squaredNorm());
  const double lead = apart.dot(phase) / apart.squaredNorm();
  const double misfit =
      (phase - lead * apart - x * (x.dot(phase) / x.squaredNorm())).norm() / std::sqrt(count - 2);
  return {lead, kSkinDoubt * (echo.loss.metal + echo.loss.rise(1).real()) + ripple +
                    kCertain * std::max(noise, misfit) / apart.norm()};
}

/// The lead of the echo's coupling capacitor, or 0 without one. Without, `through` passes at DC.
double capacitor_lead(const NetworkData& low, const Echo& echo, double noise,
                      const std::optional<MatrixXd>& known_dc, double through) {
  const auto [lead, doubt] = phase_lead(low, echo, noise);
  const bool blocks = known_dc ? (*known_dc)(echo.far, echo.near) < through / 2 : lead > doubt;
  return blocks ? std::max(lead, 1e-4) : 0;  // A capacitor that must be there need not show.
}

/// The lowest samples, on the references of the lines where those are clearly not the file's.
NetworkData matched_low_band(const NetworkData& data) {
  const auto first = data.frequency_hz.begin() + (data.frequency_hz[0] == 0 ? 1 : 0);
  const auto last =
      std::upper_bound(first + kLeastEchoSamples, data.frequency_hz.end(), kEchoBandRatio * *first);
  NetworkData low{{first, last},
                  data.reference_ohms,
                  data.samples.middleCols(first - data.frequency_hz.begin(), last - first),
                  {}};
  std::vector<double> ohms = port_impedances(data);
  const ArrayXd logarithms = ArrayXd::Map(ohms.data(), data.ports()).log() -
                             ArrayXd::Map(data.reference_ohms.data(), data.ports()).log();
  if (std::abs(logarithms.mean()) < kSkinDoubt / 2 || logarithms.abs().maxCoeff() > 2) return low;
  for (Index i = 0; i < data.ports(); ++i)
    ohms[i] = data.reference_ohms[i] * std::exp(logarithms.mean());
  NetworkData matched = renormalize(low, ohms);
  const auto reflected = [](const NetworkData& some) {
    return some
        .samples(Eigen::seq(0, Eigen::indexing::last, some.ports() + 1), Eigen::indexing::all)
        .norm();
  };
  return std::move(data.ports() == 1 || reflected(matched) < reflected(low) ? matched : low);
}

}  // namespace

std::optional<Continuation> continue_as_echoes(const NetworkData& data,
                                               const std::optional<MatrixXd>& known_dc) {
  if (data.points() <= kLeastEchoSamples || is_power_network(port_impedances(data)))
    return std::nullopt;
  const NetworkData low = matched_low_band(data);
  const std::vector<double>& ohms = low.reference_ohms;
  const MatrixXcd first = (low.s(0) + low.s(0).transpose()) / 2;
  // A delay makes samples look rough, but their magnitudes stay smooth.
  NetworkData sizes = low;
  sizes.samples = low.samples.cwiseAbs();
  const double noise = median(typical_noise(sizes, sizes.points()));

  MatrixXd plain = MatrixXd::Zero(low.ports(), low.ports());
  MatrixXd lossier = plain;
  MatrixXcd others = first;
  std::vector<Echo> echoes;
  Continuation way;
  for (Index j = 0; j < low.ports(); ++j) {
    auto echo = find_echo(low, j);
    if (!echo) {
      if (!isolated(data, first, j)) return std::nullopt;
      plain(j, j) = first(j, j).real();
      lossier(j, j) = plain(j, j) + first(j, j).imag() / 2;
      continue;
    }
    const auto back = find_echo(low, echo->far);
    if (!back || back->far != j) return std::nullopt;
    others(echo->far, j) = 0;
    if (echo->far < j) continue;
    fit_loss(*echo, low);
    place_resistor(plain, *echo, echo->dc_loss, ohms);
    place_resistor(lossier, *echo, echo->dc_loss + std::hypot(echo->doubt, noise / 2), ohms);
    if (echo->far != j) {
      // A matched pad loses power too, but without the reflection of a series resistor.
      const double reflected = data.samples.row(j * (data.ports() + 1)).cwiseAbs().maxCoeff();
      if (std::abs(plain(j, j)) > 2 * reflected + kSkinDoubt * echo->loss.rise(1).real() + 1e-3)
        return std::nullopt;
      echo->lead = capacitor_lead(low, *echo, noise, known_dc, plain(echo->far, j));
      if (echo->lead == 0 &&
          std::min(std::abs(first(j, j)), std::abs(first(echo->far, echo->far))) > kLeastEcho)
        way.doubt = "its ports reflect more than the ends of plain conductors would";
    }
    echoes.push_back(*echo);
  }

  const double first_hz = low.frequency_hz[0];
  if (data.frequency_hz.back() < kEchoBandRatio / 4 * first_hz)
    way.doubt = "that is far from DC for so narrow a band";
  double turned = 0;
  double lost = 0;
  for (const Echo& echo : echoes) {
    if (echo.lead > 0) way.poles.emplace_back(-kTwoPi * echo.lead * first_hz);
    turned = std::max(turned, -echo.phase);
    lost = std::max(lost, echo.loss.metal + echo.loss.rise(1).real());
  }
  // Reflections and crosstalk run straight only while the echoes have hardly turned.
  const double error =
      noise + kSkinDoubt * lost +
      others.cwiseAbs().maxCoeff() / 2 * (echoes.empty() ? 1 : std::min(turned, 1.0));
  const auto on_file = [=, to = data.reference_ohms](const MatrixXd& dc, double hz) -> MatrixXcd {
    NetworkData point{{hz}, ohms, (dc + hz / first_hz * (first - dc)).reshaped(), {}};
    MatrixXcd s = point.s(0);
    for (const Echo& echo : echoes) echo.write(hz / first_hz, dc, first, s);
    point.s(0) = s;
    return renormalize(point, to).s(0);
  };
  way.at = [=](double hz) { return GapPoint{on_file(plain, hz), error}; };
  way.dc.s = on_file(plain, 0).real();
  way.dc.deviations.emplace_back(on_file(lossier, 0).real() - way.dc.s);
  way.dc.noise = MatrixXd::Constant(low.ports(), low.ports(), noise);
  way.dc.first = way.dc.s;
  return way;
}

}  // namespace snpice
