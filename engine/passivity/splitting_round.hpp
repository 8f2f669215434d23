// The iteration of splitting.hpp on one working set, with its factorisations.
#pragma once

#include <Eigen/Core>
#include <map>
#include <vector>

#include "engine/linear/error_norm.hpp"
#include "engine/linear/layout.hpp"

namespace snpice {

/// One frequency of the working set.
struct GainConstraint {
  double rho = 0;
  double level = 1;         ///< The gain aimed for.
  Eigen::MatrixXcd u;       ///< The multiplier over rho.
  double miss = 0;          ///< |S - Z| when the last round ended,
  double earlier_miss = 0;  ///< and when it began.
};
using WorkingSet = std::map<double, GainConstraint>;  ///< By frequency in Hz.

/// Moves `x` towards the least change from `start` that meets the constraints, and updates their
/// multipliers.
void run_splitting_round(const Layout& layout, const ErrorNorm& norm, const Coefficients& start,
                         WorkingSet& set, Coefficients& x);

/// How many matrices of this size make a task that outweighs the start of a thread.
Eigen::Index matrices_per_task(Eigen::Index ports);

}  // namespace snpice
