#include "engine/analysis/gabor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace snpice {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::VectorXd;

constexpr double kBinsPerCycle = 2.5;   // At the highest frequency.
constexpr double kWindowWidth = 0.115;  // Of the band.
constexpr double kMostGaborBins = 65'536;

}  // namespace

double unambiguous_time_s(std::span<const double> frequency_hz) {
  double step_hz = 0;
  double before_hz = frequency_hz.size() > 2 ? 0 : frequency_hz.back();
  for (std::size_t k = 1; k < frequency_hz.size(); ++k) {
    const double next_hz = frequency_hz[k] - frequency_hz[k - 1];
    step_hz = std::max(step_hz, std::min(std::exchange(before_hz, next_hz), next_hz));
  }
  return step_hz > 0 ? 1 / step_hz : 0;
}

bool shows_delays(std::span<const double> frequency_hz) {
  constexpr int kLeastSamples = 16;
  return std::ssize(frequency_hz) >= kLeastSamples &&
         unambiguous_time_s(frequency_hz) * frequency_hz.back() >= 0.75 * kLeastSamples;
}

GaborTransform::GaborTransform(std::span<const double> frequency_hz)
    : frequency_hz_(Eigen::Map<const ArrayXd>(frequency_hz.data(), std::ssize(frequency_hz))),
      share_(ArrayXd::Zero(frequency_hz_.size())),
      step_s_(1 / (kBinsPerCycle * frequency_hz.back())),
      bins_(std::lround(std::min(unambiguous_time_s(frequency_hz) / step_s_, kMostGaborBins))),
      sum_(bins_),
      stencils_(sum_.stencils(frequency_hz, step_s_)) {
  const Index steps = share_.size() - 1;
  const double low_hz = frequency_hz.front();
  const double band_hz = frequency_hz.back() - low_hz;
  const ArrayXd halves = (frequency_hz_.tail(steps) - frequency_hz_.head(steps)) / (2 * band_hz);
  share_.head(steps) += halves;
  share_.tail(steps) += halves;

  const double width_hz = kWindowWidth * band_hz;
  blur_ = std::lround(std::min(2 / (kTwoPi * width_hz * step_s_), kMostGaborBins));
  const auto bell = [&](double centre_hz) -> ArrayXd {
    return share_ * (-0.5 * ((frequency_hz_ - centre_hz) / width_hz).square()).exp();
  };
  // A window near DC reaches over to negative frequencies, where the response is the conjugate.
  const bool from_dc = low_hz < 0.05 * band_hz;
  for (const double place : from_dc ? std::vector{0.1, 0.35, 0.6} : std::vector{0.4, 0.6}) {
    const double centre_hz = low_hz + place * band_hz;
    windows_.emplace_back((bell(centre_hz) + bell(-centre_hz)).cast<Complex>());
    windows_.emplace_back((bell(centre_hz) - bell(-centre_hz)) * Complex(0, 1));
  }
}

VectorXd GaborTransform::to_time(const Eigen::VectorXcd& values) const {
  return sum_.adjoint(stencils_, values, 0, bins_);
}

VectorXd GaborTransform::envelope(const Eigen::Ref<const Eigen::VectorXcd>& values) const {
  VectorXd sum = VectorXd::Zero(bins_);
  for (const auto& window : windows_) sum += to_time(values.array() * window).cwiseAbs2();
  const double total = sum.sum();
  if (total > 0) sum *= (share_ * values.array().abs2()).sum() / total;
  return sum;
}

VectorXd GaborTransform::energy(const Eigen::Ref<const Eigen::VectorXcd>& values,
                                Index lead) const {
  Eigen::VectorXcd shifted = values.array() * share_;
  for (Index k = 0; lead != 0 && k < shifted.size(); ++k) {
    shifted(k) *= std::polar(1.0, -kTwoPi * frequency_hz_(k) * step_s_ * static_cast<double>(lead));
  }
  const double band_hz = frequency_hz_(frequency_hz_.size() - 1) - frequency_hz_(0);
  return to_time(shifted).cwiseAbs2() * (2 * step_s_ * band_hz);
}

std::vector<Arrival> find_arrivals(const GaborTransform& transform, const VectorXd& envelope,
                                   double least_energy) {
  const Index bins = envelope.size();
  std::vector<Arrival> arrivals;
  for (Index n = 0; n + 1 < bins; ++n) {
    if ((n > 0 && envelope(n) <= envelope(n - 1)) || envelope(n) < envelope(n + 1)) continue;
    // A peak owns the slopes on both its sides.
    double energy = envelope(n);
    for (Index m = n - 1; m >= 0 && envelope(m) < envelope(m + 1); --m) energy += envelope(m);
    for (Index m = n + 1; m < bins && envelope(m) < envelope(m - 1); ++m) energy += envelope(m);
    if (energy < least_energy || energy == 0) continue;
    double offset = 0;
    if (n > 0) {
      const double bend = envelope(n - 1) - 2 * envelope(n) + envelope(n + 1);
      offset = 0.5 * (envelope(n - 1) - envelope(n + 1)) / bend;
    }
    arrivals.push_back({(static_cast<double>(n) + offset) * transform.step_s(), energy});
  }
  std::ranges::stable_sort(arrivals, std::ranges::greater(), &Arrival::energy);
  return arrivals;
}

}  // namespace snpice
