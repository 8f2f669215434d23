#pragma once

#include <Eigen/Core>

namespace snpice {

/// The x >= 0 that minimises x' Q x / 2 - r' x, for a positive semidefinite Q: the normal equations
/// of non-negative least squares, by the active-set method of Lawson and Hanson. An unknown whose
/// diagonal in Q is zero stays zero.
Eigen::VectorXd solve_nonnegative(Eigen::MatrixXd q, Eigen::VectorXd r);

}  // namespace snpice
