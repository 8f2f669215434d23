// The eye of a two-level signal, without knowledge of its bits.
//
// The threshold is midway between the signal's extremes. Folded by the unit interval, the
// threshold's crossings leave a widest gap: that is the width. The height is the largest gap, over
// the instants inside that width, between the lowest sample above the threshold and the highest
// below it. Both are worst cases over the bits simulated, not extrapolations to an error rate.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <span>

namespace snpice {

struct Eye {
  double unit_interval_s = 0;
  double start_s = 0;  ///< Earlier samples were left out.
  int bits = 0;
  double threshold = 0;
  double height = 0;  ///< In the signal's unit; 0 for a closed eye.
  double width_s = 0;
  double height_at_s = 0;  ///< Where the height was read, from the middle of the opening,
  double height_from = 0;  ///< and its lower end.
  /// How many traces cross each cell. Columns span two unit intervals about the middle of the
  /// opening; rows rise from `lowest` to `highest`.
  Eigen::MatrixXf density;
  double lowest = 0;
  double highest = 0;
};

/// The eye of the piecewise-linear signal through the samples, from `start_s` on. By default it
/// starts a few bits after the signal arrives. Throws Error if there are too few bits or edges.
Eye measure_eye(std::span<const double> time_s, std::span<const double> values, double bit_rate_hz,
                std::optional<double> start_s = std::nullopt);

}  // namespace snpice
