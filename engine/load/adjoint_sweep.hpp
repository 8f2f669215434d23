// The adjoint of one observation, as each part sees it, over frequency.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "engine/load/impedance.hpp"

namespace snpice {

struct AdjointSweep {
  std::vector<double> frequency_hz;
  /// row' y, with a row for each frequency and a column for each stamp of each part's derivative.
  Eigen::MatrixXcd values;
  bool resolved = true;  ///< False if the limit on samples was reached first.
};

/// Samples `band`, halving intervals until straight lines between the samples will do.
AdjointSweep sweep_adjoint(const Loads& loads, const Model& model, Terminals observation, Band band,
                           const Progress& progress);

/// The same functions at s = damping + j 2 pi f. A stable response there is its values on the
/// frequency axis smoothed by Poisson's kernel, damping / (pi (damping^2 + (w - w')^2)), which
/// integrates exactly over straight lines. So loads known only on that axis can be continued too.
Eigen::MatrixXcd damped_values(const AdjointSweep& sweep, double damping_per_s);

}  // namespace snpice
