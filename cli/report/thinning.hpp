// Fewer points for a long waveform, with its envelope kept.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace snpice::report {

/// Cuts a run of samples into buckets, and keeps two points of each: its first and last places,
/// with its least and greatest values in the order in which they came. A short run is kept whole.
class Thinning {
 public:
  Thinning(std::size_t samples, std::size_t most_points);

  [[nodiscard]] bool drops_points() const { return bucket_ > 2; }
  [[nodiscard]] std::vector<double> places(std::span<const double> x) const;
  [[nodiscard]] std::vector<double> values(std::span<const double> y) const;

 private:
  std::size_t bucket_;
};

}  // namespace snpice::report
