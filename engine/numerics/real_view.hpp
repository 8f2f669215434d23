// A complex matrix seen as a real one with twice the rows, real and imaginary parts alternating.
// Products with real coefficients, and real parts of inner products, then need no copy.
#pragma once

#include <Eigen/Core>

namespace snpice {

// The standard guarantees that a complex number is laid out as two doubles.
inline Eigen::Map<Eigen::MatrixXd> real_view(Eigen::MatrixXcd& z) {
  return {reinterpret_cast<double*>(z.data()), 2 * z.rows(), z.cols()};
}

inline Eigen::Map<const Eigen::MatrixXd> real_view(const Eigen::MatrixXcd& z) {
  return {reinterpret_cast<const double*>(z.data()), 2 * z.rows(), z.cols()};
}

}  // namespace snpice
