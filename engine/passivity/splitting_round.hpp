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
  double level = 1;    ///< The gain aimed for.
  Eigen::MatrixXcd u;  ///< The multiplier over rho.
  double balance = 1;  ///< How far U moved in the last round, over how far Z did.
};
using WorkingSet = std::map<double, GainConstraint>;  ///< By frequency in Hz.

/// Moves `x` towards the least change that meets the constraints, and updates their multipliers.
/// The change so far must be the one that those multipliers give: none, while they are zero.
void run_splitting_round(const Layout& layout, const ErrorNorm& norm, int most_steps,
                         WorkingSet& set, Coefficients& x);

/// How many matrices of this size make a task that outweighs its own start.
Eigen::Index matrices_per_task(Eigen::Index ports);

}  // namespace snpice
