#include "engine/load/excursion.hpp"

#include <algorithm>
#include <cmath>

namespace snpice {
namespace {

double time_of_extreme(std::span<const double> time_s, std::span<const double> volts,
                       std::size_t n) {
  if (n == 0 || n + 1 == volts.size()) return time_s[n];
  const double before_s = time_s[n] - time_s[n - 1];
  const double after_s = time_s[n + 1] - time_s[n];
  // A simulator shortens its step sharply after a source's corner, and a corner is no parabola.
  if (before_s <= 0 || after_s < before_s / 4) return time_s[n];
  const double slope_before = (volts[n] - volts[n - 1]) / before_s;
  const double slope_after = (volts[n + 1] - volts[n]) / after_s;
  if (slope_before == slope_after) return time_s[n];
  return time_s[n] +
         std::lerp(-before_s / 2, after_s / 2, slope_before / (slope_before - slope_after));
}

}  // namespace

Excursion excursion_of(std::span<const double> time_s, std::span<const double> volts) {
  const auto lowest = std::ranges::min_element(volts);
  const auto highest = std::ranges::max_element(volts);
  return {volts.front(), volts.front() - *lowest,
          time_of_extreme(time_s, volts, lowest - volts.begin()), *highest - volts.front(),
          time_of_extreme(time_s, volts, highest - volts.begin())};
}

}  // namespace snpice
