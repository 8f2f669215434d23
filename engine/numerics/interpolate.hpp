#pragma once

#include <algorithm>
#include <span>

namespace snpice {

/// The piecewise-linear function through (x[n], y[n]) at `at`, level beyond its ends.
/// `x` is not empty and does not fall.
inline double interpolate(std::span<const double> x, std::span<const double> y, double at) {
  const auto after = static_cast<std::size_t>(std::ranges::upper_bound(x, at) - x.begin());
  if (after == 0) return y.front();
  if (after == x.size()) return y.back();
  const double share = (at - x[after - 1]) / (x[after] - x[after - 1]);
  return y[after - 1] + share * (y[after] - y[after - 1]);
}

}  // namespace snpice
