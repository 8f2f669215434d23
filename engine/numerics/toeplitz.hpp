// Solves T x = b for a symmetric positive definite Toeplitz matrix of size n.
//
// Durbin's recursion gives, in n^2 operations, the prediction polynomial a (a_0 = 1) and its error
// e. The Gohberg-Semencul formula then gives the inverse,
//
//   e inv(T) = L(a) L(a)' - L(r) L(r)',   r = (0, a_(n-1), ..., a_1),
//
// where L(v) is the lower triangular Toeplitz matrix with first column v, so that each solution
// costs six FFTs.
#pragma once

#include <Eigen/Core>

namespace snpice {

class ToeplitzSolver {
 public:
  ToeplitzSolver() = default;

  /// Throws Error where the matrix is not positive definite in working precision.
  explicit ToeplitzSolver(const Eigen::VectorXd& first_column);

  [[nodiscard]] Eigen::VectorXd solve(const Eigen::VectorXd& b) const;

 private:
  Eigen::Index fft_size_ = 0;
  Eigen::VectorXcd forward_;   ///< The spectrum of a / sqrt(e).
  Eigen::VectorXcd backward_;  ///< The spectrum of r / sqrt(e).
};

}  // namespace snpice
