#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace snpice {

enum class Spacing : std::uint8_t { kLinear, kLogarithmic };

/// `count` values from exactly `low` to exactly `high`; at least two. Logarithms need `low` > 0.
inline std::vector<double> make_grid(double low, double high, std::size_t count, Spacing spacing) {
  std::vector<double> grid(count, high);
  for (std::size_t k = 0; k + 1 < count; ++k) {
    const auto place = static_cast<double>(k);
    const auto last = static_cast<double>(count - 1);
    grid[k] = spacing == Spacing::kLinear ? low + (high - low) * place / last
                                          : low * std::pow(high / low, place / last);
  }
  return grid;
}

}  // namespace snpice
