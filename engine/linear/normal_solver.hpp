// The weighted least-squares problem of one shape, factorised once:
//
//   minimise |W (A x - b)|^2 + sum of ridge_i x_i^2,   whose matrix is G = Re A* W^2 A + ridge.
//
// The taps' block of G is Toeplitz on any frequency grid, and is solved by FFT. The terms' columns,
// less what the taps can do in their place, are factorised by QR, so G itself is never formed.
// Without delays it is, wherever that keeps enough digits: see pole_gram.hpp.
#pragma once

#include <Eigen/Core>
#include <memory>
#include <span>
#include <vector>

#include "engine/linear/design.hpp"
#include "engine/linear/error_norm.hpp"
#include "engine/numerics/toeplitz.hpp"

namespace snpice {

class NormalSolver {
 public:
  NormalSolver() = default;

  /// `hold` is ErrorNorm::hold(). Guards are too sparse to see a delayed shape's gain out of band,
  /// so there the ridge holds it down.
  NormalSolver(const Design& design, const Shape& shape, const Eigen::VectorXd& weights,
               double hold);

  [[nodiscard]] const Eigen::VectorXd& ridge() const { return ridge_; }

  /// inv(G) times each column of `gradient`.
  [[nodiscard]] Eigen::MatrixXd solve(const Eigen::MatrixXd& gradient) const;

  /// The minimiser for each column of `b`. `design` must be the constructor's.
  [[nodiscard]] Eigen::MatrixXd fit(const Design& design, const Eigen::MatrixXcd& b) const;

  /// Moves each column of `x` the least that gives it, at DC, its entry of `dc`.
  void pin_dc(Eigen::MatrixXd& x, const Eigen::MatrixXd& dc,
              std::span<const Eigen::Index> entries) const;

 private:
  /// Returns whether G's own factor is accurate enough.
  bool factorise_gram(const Design& design);
  void factorise_columns(const Design& design, const Eigen::VectorXd& weights, double hold);

  Shape shape_;
  Eigen::VectorXd squared_weights_;
  Eigen::VectorXd ridge_;
  ToeplitzSolver taps_;
  Eigen::MatrixXd stand_ins_;  ///< For each term column, the taps that come nearest to it.
  Eigen::MatrixXd triangle_;
  Eigen::VectorXd dc_row_;
  Eigen::VectorXd dc_step_;  ///< The least change that raises the response at DC by 1.
};

/// About the operations of factorising a layout on this many rows, and of solving it once.
double fitting_cost(const Layout& layout, Eigen::Index rows);

/// One per group of a layout. Groups with the same shape and weights share theirs.
using GroupSolvers = std::vector<std::shared_ptr<const NormalSolver>>;

/// `design` has the rows of norm.guarded_hz(), and then one for each of `more_weights`.
GroupSolvers factorise(const Layout& layout, const ErrorNorm& norm, const Design& design,
                       const Eigen::VectorXd& more_weights = {});

}  // namespace snpice
