#include "engine/analysis/precursor.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/core/types.hpp"

namespace snpice {
namespace {

using Eigen::Index;

/// Times are looked at in steps of a quarter of 1 over the bandwidth, up to this many each way.
constexpr Index kStepsPerCycle = 4;
constexpr Index kFurthestStep = 128;

/// Each entry's power at a time. Over times one cycle apart it sums to the entry's mean square.
std::vector<double> power_at(const NetworkData& data, double time_s) {
  const auto& hz = data.frequency_hz;
  const double band_hz = hz.back() - hz.front();
  std::vector<Complex> sums(data.samples.rows());
  for (Index k = 1; k + 1 < data.points(); ++k) {
    const double window = 1 - std::cos(kTwoPi * (hz[k] - hz.front()) / band_hz);
    const double share = (hz[k + 1] - hz[k - 1]) / (2 * band_hz);
    const Complex factor = std::polar(window * share, kTwoPi * hz[k] * time_s);
    for (Index n = 0; n < std::ssize(sums); ++n) sums[n] += factor * data.samples(n, k);
  }
  constexpr double kMeanSquareOfWindow = 1.5;
  std::vector<double> power(sums.size());
  std::ranges::transform(sums, power.begin(),
                         [](Complex sum) { return std::norm(sum) / kMeanSquareOfWindow; });
  return power;
}

}  // namespace

double precursor_time_s(const NetworkData& data, double allowed_rms) {
  if (data.points() < 16) return 0;
  const double step_s = 1 / (kStepsPerCycle * (data.frequency_hz.back() - data.frequency_hz[0]));
  // A response that is late by over half the grid's period would seem early.
  const Index steps = std::min(kFurthestStep, data.points());
  std::vector<double> early(data.samples.rows());
  Index first = 0;
  for (Index step = -steps; step <= steps; ++step) {
    const std::vector<double> power = power_at(data, static_cast<double>(step) * step_s);
    for (std::size_t n = 0; n < power.size(); ++n) {
      early[n] += power[n] / kStepsPerCycle;
      if (early[n] > allowed_rms * allowed_rms) first = std::min(first, step);
    }
  }
  return -static_cast<double>(first) * step_s;
}

NetworkData delayed(NetworkData data, double delay_s) {
  for (Index k = 0; delay_s != 0 && k < data.points(); ++k) {
    data.samples.col(k) *= std::polar(1.0, -kTwoPi * data.frequency_hz[k] * delay_s);
  }
  return data;
}

}  // namespace snpice
