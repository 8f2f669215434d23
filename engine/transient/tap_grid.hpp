// The fast path for taps. The pulse-filtered waves u are sampled at T / 8. Each of the eight phases
// is then an ordinary convolution at the taps' own rate, and the eight are done side by side:
// the far taps by uniformly partitioned overlap-save, a block at a time, and the head directly,
// only at the times asked for. A cubic through four grid points gives the value between them.
//
// The grid holds nothing that the history does not, so it may be left idle and will catch up.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>

#include "engine/transient/history.hpp"
#include "engine/transient/realization.hpp"

namespace snpice {

class TapGrid {
 public:
  /// `form` must outlive the grid.
  explicit TapGrid(const Realization& form);

  /// How far back the history must go.
  static double reach_s(const TapTable& taps);
  static double longest_step_s(const TapTable& taps);

  /// Adds to `waves` what taps n and up give at the trial time, and returns that n: the taps before
  /// it act on times too recent for the grid.
  Eigen::Index add_far_taps(const History& history, Eigen::VectorXd& waves);

 private:
  using Cubic = std::array<double, 4>;

  void catch_up(const History& history);
  void finish_block();
  const Eigen::MatrixXd& tail_of(std::int64_t block);
  void add_head(std::int64_t sample, const Cubic& cubic, Eigen::Index near, Eigen::VectorXd& waves);
  void add_tail(std::int64_t sample, const Cubic& cubic, Eigen::VectorXd& waves);

  const Realization* form_;
  double interval_s_;
  std::int64_t next_sample_ = 0;
  std::int64_t block_ = 0;  ///< The one being filled.
  History::Point cursor_ = 0;
  Eigen::MatrixXd frames_;   ///< Two blocks past and this one; a column per port and phase.
  Eigen::Index slots_;       ///< Blocks whose spectra are kept.
  Eigen::MatrixXd spectra_;  ///< A column per bin, holding each port's ring of slots.
  std::array<Eigen::MatrixXd, 2> tails_;  ///< Of an even and an odd block; a column per sample.
  std::array<std::int64_t, 2> tail_blocks_ = {-1, -1};
  Eigen::VectorXd lagged_;
  Eigen::VectorXd head_sums_;
};

}  // namespace snpice
