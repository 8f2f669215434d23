#include "engine/passivity/enforcement_grid.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/core/parallel.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/model/response.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/numerics/grid.hpp"
#include "engine/passivity/gain_bounds.hpp"

namespace snpice {
namespace {

constexpr double kStepPerFeature = 0.3;
constexpr double kMarginOutOfBand = 0.02;

double sampled_gain(const Model& model, const std::vector<double>& frequency_hz) {
  const Response response(model);
  const Eigen::Index ports = model.ports();
  Eigen::VectorXd largest = Eigen::VectorXd::Zero(std::ssize(frequency_hz));
  parallel_ranges(largest.size(), 32, [&](Eigen::Index begin, Eigen::Index end) {
    const Eigen::MatrixXcd values =
        response.at(std::span(frequency_hz).subspan(begin, end - begin));
    for (const auto& column : values.colwise()) {
      const Eigen::Map<const Eigen::MatrixXcd> s(column.data(), ports, ports);
      if (GainTest test(s); !test.under(largest(begin))) largest(begin) = test.gain();
    }
  });
  return largest.maxCoeff();
}

/// Loss at one frequency turns the phase at another, by about their ratio. So each weight also
/// holds, in that proportion, above and below its own frequency.
Eigen::VectorXd spread(Eigen::VectorXd weights, const std::vector<double>& frequency_hz) {
  const auto carry = [&](Eigen::Index from, Eigen::Index to) {
    const auto [low_hz, high_hz] = std::minmax(frequency_hz[from], frequency_hz[to]);
    weights(to) = std::max(weights(to), weights(from) * low_hz / high_hz);
  };
  for (Eigen::Index k = 1; k < weights.size(); ++k) carry(k - 1, k);
  for (Eigen::Index k = weights.size() - 1; k > 0; --k) carry(k, k - 1);
  return weights;
}

}  // namespace

double least_margin_at_dc(const Model& model) {
  return std::max(kLeastMargin, 5 * GainBounds(model).rounding(0, 0));
}

EnforcementGrid::EnforcementGrid(const Model& model, const ErrorNorm& norm)
    : norm_(norm),
      poles_(model.poles),
      ripple_step_hz_(std::numeric_limits<double>::infinity()),
      weights_(spread(norm.weights.rowwise().minCoeff(), norm.frequency_hz)),
      least_margin_(norm.dc ? least_margin_at_dc(model) : kLeastMargin) {
  const double top_hz = std::max(norm.frequency_hz.back(), 1e-9);
  const double far_hz = 30 * std::max(top_hz, fastest_pole_hz(poles_));
  grid_hz_ = resolving_grid(poles_, far_hz, kStepPerFeature);
  if (!poles_.empty()) {
    // Near DC a lossless mode's gain turns on second-order terms, far below the slowest pole.
    for (const double part : {0.3, 0.1, 0.02, 0.003}) grid_hz_.push_back(part * grid_hz_[1]);
  }
  if (const double delay_s = longest_delay_s(model); delay_s > 0) {
    ripple_step_hz_ = kStepPerFeature / delay_s;
    const GainBounds bounds(model);
    double end_hz = 1.5 * top_hz;
    while (end_hz < 6 * top_hz && bounds.delayed_envelope(end_hz) > 0.3) end_hz *= 1.2;
    const auto steps = static_cast<long>(std::min(end_hz / ripple_step_hz_, 2e5));
    for (long n = 1; n <= steps; ++n) grid_hz_.push_back(static_cast<double>(n) * ripple_step_hz_);
  }
  grid_hz_.push_back(1e3 * far_hz);
  std::ranges::sort(grid_hz_);
  sigma_max_ = sampled_gain(model, grid_hz_);
  const double edge_hz = top_hz - 0.03 * (top_hz - norm.frequency_hz.front());
  const double edge_gain = sampled_gain(model, make_grid(edge_hz, top_hz, 9, Spacing::kLinear));
  has_taps_ = !model.pulse.residues.empty();
  // Taps can drop the gain at once above the band; poles pay for that within it, so they drop it by
  // no more than there is to remove.
  headroom_ = std::clamp(0.7 * (1 - edge_gain), 0.0,
                         has_taps_ ? 0.2 : std::clamp(sigma_max_ - 1, 0.0, 0.03));
}

bool EnforcementGrid::in_band(double frequency_hz) const {
  // A small gap above DC counts as band: users rely on the model there.
  return frequency_hz <= norm_.frequency_hz.back() &&
         (frequency_hz >= norm_.frequency_hz.front() || norm_.reaches_dc());
}

double EnforcementGrid::step_hz(double frequency_hz) const {
  return std::min({kStepPerFeature * feature_width_hz(poles_, frequency_hz), ripple_step_hz_,
                   std::max(frequency_hz, norm_.frequency_hz.back())});
}

Eigen::Index EnforcementGrid::sample_below(double frequency_hz) const {
  const auto& samples = norm_.frequency_hz;
  return std::max<Eigen::Index>(std::ranges::upper_bound(samples, frequency_hz) - samples.begin(),
                                1) -
         1;
}

double EnforcementGrid::margin(double frequency_hz, double share) const {
  const Eigen::Index k = sample_below(frequency_hz);
  const double weight = std::max(weights_(k), weights_(std::min(k + 1, weights_.size() - 1)));
  double margin = std::min(share * norm_.accuracy / weight, kMarginOutOfBand);
  if (!in_band(frequency_hz)) {
    const double low_hz = norm_.frequency_hz.front();
    const double top_hz = norm_.frequency_hz.back();
    const double beyond = std::max(frequency_hz - top_hz, low_hz - frequency_hz);
    // The margin rises geometrically over a third of the band's width.
    const double rise = std::min(1.0, 3 * beyond / std::max(top_hz - low_hz, 1e-3 * top_hz + 1e-9));
    // Loss out of band turns the phase in band, so it stays small beside the gain to be removed.
    const double far = std::clamp(0.003 * (sigma_max_ - 1), margin, kMarginOutOfBand);
    margin *= std::pow(far / margin, std::sqrt(rise));
    if (frequency_hz > top_hz) margin = std::max(margin, headroom_);
  }
  if (norm_.dc && !poles_.empty()) {
    const double ratio = std::pow(frequency_hz / feature_width_hz(poles_, 0), 2);
    margin *= ratio / (1 + ratio);
  }
  return std::max(margin, least_margin_);
}

double EnforcementGrid::stiffness(double frequency_hz) const {
  const auto& samples = norm_.frequency_hz;
  const double step = step_hz(frequency_hz);
  // Out of band the hold is only the least of it: poles tie the response there to the band.
  const double floor = (has_taps_ ? 10 : 100) * std::pow(norm_.hold(), 2) *
                       std::min(1.0, step / (samples.back() + 1e-9));
  const bool beside_band =
      frequency_hz <= samples.back() + step && frequency_hz >= samples.front() - step;
  if (!beside_band && !in_band(frequency_hz)) {
    const double beyond = std::max(frequency_hz - samples.back(), samples.front() - frequency_hz);
    const double nearness = (samples.back() - samples.front()) / beyond;
    return floor * (1 + (has_taps_ ? 0 : std::min(0.3 * nearness * nearness, 100.0)));
  }
  const Eigen::Index first = sample_below(frequency_hz - step / 2);
  const Eigen::Index last =
      std::min(sample_below(frequency_hz + step / 2) + 1, weights_.size() - 1);
  const double covered_hz = std::max(samples[last] - samples[first], step);
  const double mean = weights_.segment(first, last - first + 1).cwiseAbs2().mean();
  const double count = static_cast<double>(std::max<Eigen::Index>(last - first, 1));
  // A DC point that is kept holds its neighbours too.
  const double nearness = norm_.dc ? feature_width_hz(poles_, 0) / (frequency_hz + 1e-300) : 0;
  return floor + mean * count * step / covered_hz * (1 + std::min(nearness * nearness, 1e4));
}

}  // namespace snpice
