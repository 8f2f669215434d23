// What the taps add to the reflected waves at the trial time t: the sum over j and n of
// c_ijn u_j(t - n T), where u_j is port j's incident wave after the pulse.
//
// The history of u is piecewise linear, so all the taps that fall on one piece act at once, through
// running sums of c_n and n c_n. That costs by the number of pieces and not of taps, which suits
// long steps. Short steps hand all but the nearest taps to the grid.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "engine/transient/history.hpp"
#include "engine/transient/realization.hpp"
#include "engine/transient/tap_grid.hpp"

namespace snpice {

class TapSum {
 public:
  /// `form` must outlive the sum.
  explicit TapSum(const Realization& form) : form_(&form) {}

  /// The history must reach as far as TapGrid::reach_s.
  void add(const History& history, Eigen::VectorXd& waves);

 private:
  /// Adds the taps before `end`.
  void add_by_pieces(const History& history, Eigen::Index end, Eigen::VectorXd& waves);
  void find_pieces(const History& history, Eigen::Index end);

  /// Under the taps of one piece, u_j(t - n T) = level + n slope.
  struct Line {
    double level;
    double slope;
  };

  const Realization* form_;
  std::optional<TapGrid> grid_;
  History::Point oldest_in_use_ = 0;
  std::vector<Eigen::Index> piece_ends_;  ///< One past the last tap on each piece.
  std::vector<Line> lines_;               ///< For each piece, one per port.
};

}  // namespace snpice
