#include "engine/passivity/margins.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/core/knob.hpp"
#include "engine/core/parallel.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/model/response.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/passivity/gain_bounds.hpp"

namespace snpice {
namespace {

constexpr double kStepPerFeature = 0.3;
constexpr double kMarginOutOfBand = 0.02;

double sampled_gain(const Model& model, const std::vector<double>& frequency_hz) {
  const Response response(model);
  const Eigen::Index ports = model.ports();
  Eigen::VectorXd largest = Eigen::VectorXd::Zero(std::ssize(frequency_hz));
  parallel_ranges(largest.size(), 64, [&](Eigen::Index begin, Eigen::Index end) {
    const Eigen::MatrixXcd values =
        response.at(std::span(frequency_hz).subspan(begin, end - begin));
    for (const auto& column : values.colwise()) {
      const Eigen::Map<const Eigen::MatrixXcd> s(column.data(), ports, ports);
      if (!GainTest(s).under(largest(begin))) largest(begin) = gain(s);
    }
  });
  return largest.maxCoeff();
}

}  // namespace

Margins::Margins(const Model& model, const ErrorNorm& norm)
    : norm_(norm),
      poles_(model.poles),
      ripple_step_hz_(std::numeric_limits<double>::infinity()),
      weights_(norm.weights.rowwise().minCoeff()) {
  const double top_hz = std::max(norm.frequency_hz.back(), 1e-9);
  const double far_hz = 30 * std::max(top_hz, fastest_pole_hz(poles_));
  grid_hz_ = resolving_grid(poles_, far_hz, kStepPerFeature);
  if (!poles_.empty()) {
    // Near DC a lossless mode's gain turns on second-order terms, far below the slowest pole.
    for (const double part : {0.3, 0.1, 0.02, 0.003}) grid_hz_.push_back(part * grid_hz_[1]);
  }
  if (const double delay_s = longest_delay_s(model); delay_s > 0) {
    ripple_step_hz_ = knob("RIPPLE", 0.3) / delay_s;
    const GainBounds bounds(model);
    double end_hz = 1.5 * top_hz;
    while (end_hz < 6 * top_hz && bounds.delayed_envelope(end_hz) > 0.3) end_hz *= 1.2;
    const auto steps = static_cast<long>(std::min(end_hz / ripple_step_hz_, 2e5));
    for (long n = 1; n <= steps; ++n) grid_hz_.push_back(static_cast<double>(n) * ripple_step_hz_);
  }
  grid_hz_.push_back(1e3 * far_hz);
  std::ranges::sort(grid_hz_);
  sigma_max_ = sampled_gain(model, grid_hz_);
}

bool Margins::in_band(double frequency_hz) const {
  // A small gap above DC counts as band: users rely on the model there.
  return frequency_hz <= norm_.frequency_hz.back() &&
         (frequency_hz >= norm_.frequency_hz.front() || norm_.reaches_dc());
}

double Margins::step_hz(double frequency_hz) const {
  return std::min({kStepPerFeature * feature_width_hz(poles_, frequency_hz), ripple_step_hz_,
                   std::max(frequency_hz, norm_.frequency_hz.back())});
}

Eigen::Index Margins::sample_below(double frequency_hz) const {
  const auto& samples = norm_.frequency_hz;
  return std::max<Eigen::Index>(std::ranges::upper_bound(samples, frequency_hz) - samples.begin(),
                                1) -
         1;
}

double Margins::margin(double frequency_hz, double share) const {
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
    const double far = std::clamp(knob("FAR", 0.03) * (sigma_max_ - 1), margin, kMarginOutOfBand);
    margin *= std::pow(far / margin, std::sqrt(rise));
  }
  if (norm_.dc && !poles_.empty()) {
    const double ratio = std::pow(frequency_hz / feature_width_hz(poles_, 0), 2);
    margin *= ratio / (1 + ratio);
  }
  return std::max(margin, kLeastMargin);
}

double Margins::stiffness(double frequency_hz) const {
  const auto& samples = norm_.frequency_hz;
  const double step = step_hz(frequency_hz);
  const double floor = std::pow(norm_.hold(), 2) * std::min(1.0, step / (samples.back() + 1e-9));
  if (frequency_hz > samples.back() + step || frequency_hz < samples.front() - step) return floor;
  const Eigen::Index first = sample_below(frequency_hz - step / 2);
  const Eigen::Index last =
      std::min(sample_below(frequency_hz + step / 2) + 1, weights_.size() - 1);
  const double covered_hz = std::max(samples[last] - samples[first], step);
  const double mean = weights_.segment(first, last - first + 1).cwiseAbs2().mean();
  return floor +
         mean * static_cast<double>(std::max<Eigen::Index>(last - first, 1)) * step / covered_hz;
}

}  // namespace snpice
