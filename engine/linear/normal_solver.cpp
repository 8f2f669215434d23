#include "engine/linear/normal_solver.hpp"

#include <algorithm>
#include <cmath>

#include "engine/core/parallel.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/real_view.hpp"

namespace snpice {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

namespace {

// Ridges relative to the diagonal of G: they keep it positive definite and do nothing else.
constexpr double kLeastTermRidge = 1e-22;
constexpr double kLeastTapRidge = 1e-10;

}  // namespace

NormalSolver::NormalSolver(const Design& design, const Shape& shape, const VectorXd& weights,
                           double hold)
    : shape_(shape),
      squared_weights_(weights.cwiseAbs2()),
      ridge_(shape.unknowns()),
      dc_row_(design.dc_row(shape)) {
  const Index terms = shape.term_unknowns();
  MatrixXcd columns = design.term_columns(shape);
  ridge_.head(terms) = kLeastTermRidge * (columns.cwiseAbs2().transpose() * squared_weights_);
  if (shape.delayed()) {
    // Large parts that cancel would also magnify the stepper's interpolation errors.
    const VectorXd peaks = columns.cwiseAbs2().colwise().maxCoeff();
    ridge_.head(terms) += std::pow(0.03 * hold, 2) * peaks;
  }

  MatrixXd stack = MatrixXd::Zero(2 * design.rows() + shape.unknowns(), terms);
  stand_ins_.resize(shape.taps, terms);
  if (shape.taps > 0) {
    VectorXd gram = design.tap_gram(shape, weights);
    const double tap_ridge = hold * hold + kLeastTapRidge * gram(0);
    ridge_.tail(shape.taps).setConstant(tap_ridge);
    gram(0) += tap_ridge;
    taps_ = ToeplitzSolver(gram);
    const Shape run{.terms = {}, .first_tap = shape.first_tap, .taps = shape.taps};
    const MatrixXd overlap = design.adjoint(run, squared_weights_.asDiagonal() * columns);
    parallel_for(terms, [&](Index c) { stand_ins_.col(c) = taps_.solve(overlap.col(c)); });
    columns -= design.times(run, stand_ins_);
    stack.bottomRows(shape.taps) = std::sqrt(tap_ridge) * stand_ins_;
  }
  columns = weights.asDiagonal() * columns;
  stack.topRows(2 * design.rows()) = real_view(columns);
  stack.middleRows(2 * design.rows(), terms).diagonal() = ridge_.head(terms).cwiseSqrt();
  triangle_ = qr_triangle(std::move(stack));

  dc_step_ = solve(dc_row_);
  if (shape.unknowns() > 0) dc_step_ /= dc_row_.dot(dc_step_);
}

MatrixXd NormalSolver::solve(const MatrixXd& gradient) const {
  const Index terms = triangle_.cols();
  MatrixXd head = gradient.topRows(terms);
  if (shape_.taps > 0) head -= stand_ins_.transpose() * gradient.bottomRows(shape_.taps);
  solve_upper_transposed(triangle_, head);
  solve_upper(triangle_, head);
  if (shape_.taps == 0) return head;
  MatrixXd x(gradient.rows(), gradient.cols());
  x.topRows(terms) = head;
  for (Index e = 0; e < x.cols(); ++e) {
    x.col(e).tail(shape_.taps) =
        taps_.solve(gradient.col(e).tail(shape_.taps)) - stand_ins_ * head.col(e);
  }
  return x;
}

MatrixXd NormalSolver::fit(const Design& design, const MatrixXcd& b) const {
  MatrixXd x = solve(design.adjoint(shape_, squared_weights_.asDiagonal() * b));
  // Solving again for the residual wins back the digits that normal equations lose.
  const MatrixXcd residual = squared_weights_.asDiagonal() * (b - design.times(shape_, x));
  x += solve(design.adjoint(shape_, residual) - ridge_.asDiagonal() * x);
  return x;
}

void NormalSolver::pin_dc(MatrixXd& x, const MatrixXd& dc, std::span<const Index> entries) const {
  for (Index e = 0; e < x.cols(); ++e) {
    x.col(e) += dc_step_ * (dc(entries[e]) - dc_row_.dot(x.col(e)));
  }
}

GroupSolvers factorise(const Layout& layout, const ErrorNorm& norm, const Design& design,
                       const VectorXd& more_weights) {
  const auto& groups = layout.groups;
  std::vector<Index> owners;
  std::vector<Index> owner_of(groups.size());
  for (Index g = 0; g < std::ssize(groups); ++g) {
    const auto same = [&](Index other) { return groups[other].shape == groups[g].shape; };
    const auto found = norm.shared_weights() ? std::ranges::find_if(owners, same) : owners.end();
    owner_of[g] = found == owners.end() ? g : *found;
    if (owner_of[g] == g) owners.push_back(g);
  }
  GroupSolvers solvers(groups.size());
  parallel_for(std::ssize(owners), [&](Index n) {
    const Group& group = groups[owners[n]];
    VectorXd weights(design.rows());
    weights.head(design.rows() - more_weights.size()) = norm.guarded_weights(group.entries.front());
    weights.tail(more_weights.size()) = more_weights;
    solvers[owners[n]] = std::make_shared<NormalSolver>(design, group.shape, weights, norm.hold());
  });
  for (std::size_t g = 0; g < groups.size(); ++g) solvers[g] = solvers[owner_of[g]];
  return solvers;
}

}  // namespace snpice
