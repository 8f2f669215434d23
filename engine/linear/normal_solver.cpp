#include "engine/linear/normal_solver.hpp"

#include <algorithm>
#include <cmath>

#include "engine/core/parallel.hpp"
#include "engine/core/work.hpp"
#include "engine/linear/pole_gram.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/products.hpp"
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

/// The error accepted in a factor of G. The second solution in fit() squares it.
constexpr double kMostFactorError = 1e-6;

MatrixXcd times_rows(MatrixXcd z, const VectorXd& factors) {
  scale_rows(z, factors);
  return z;
}

}  // namespace

NormalSolver::NormalSolver(const Design& design, const Shape& shape, const VectorXd& weights,
                           double hold)
    : shape_(shape),
      squared_weights_(weights.cwiseAbs2()),
      ridge_(shape.unknowns()),
      dc_row_(design.dc_row(shape)) {
  if (!design.is_plain(shape) || !factorise_gram(design)) factorise_columns(design, weights, hold);
  dc_step_ = solve(dc_row_);
  if (shape.unknowns() > 0) dc_step_ /= dc_row_.dot(dc_step_);
}

bool NormalSolver::factorise_gram(const Design& design) {
  const MatrixXcd factors = squared_weights_.cast<Complex>();
  auto factor = GramFactor::of(PoleGrams(design.poles(), design.basis(), factors).matrix(0));
  if (!factor) return false;
  const MatrixXd identity = MatrixXd::Identity(shape_.unknowns(), shape_.unknowns());
  if (!(factor->error_of(identity, design.basis(), factors) <= kMostFactorError)) return false;
  ridge_.setZero();
  triangle_ = std::move(factor->r);
  return true;
}

void NormalSolver::factorise_columns(const Design& design, const VectorXd& weights, double hold) {
  const Index terms = shape_.term_unknowns();
  MatrixXcd columns = design.term_columns(shape_);
  for (Index c = 0; c < terms; ++c) {
    ridge_(c) = kLeastTermRidge * columns.col(c).cwiseAbs2().dot(squared_weights_);
  }
  if (shape_.delayed()) {
    // Large parts that cancel would also magnify the stepper's interpolation errors.
    const VectorXd peaks = columns.cwiseAbs2().colwise().maxCoeff();
    ridge_.head(terms) += std::pow(0.03 * hold, 2) * peaks;
  }

  MatrixXd stack(2 * design.rows() + shape_.unknowns(), terms);
  stack.middleRows(2 * design.rows(), terms).setZero();
  stand_ins_.resize(shape_.taps, terms);
  if (shape_.taps > 0) {
    VectorXd gram = design.tap_gram(shape_, weights);
    const double tap_ridge = hold * hold + kLeastTapRidge * gram(0);
    ridge_.tail(shape_.taps).setConstant(tap_ridge);
    gram(0) += tap_ridge;
    taps_ = ToeplitzSolver(gram);
    const Shape run{.terms = {}, .first_tap = shape_.first_tap, .taps = shape_.taps};
    const MatrixXd overlap = design.adjoint(run, times_rows(columns, squared_weights_));
    parallel_for(terms, [&](Index c) { stand_ins_.col(c) = taps_.solve(overlap.col(c)); });
    columns -= design.times(run, stand_ins_);
    stack.bottomRows(shape_.taps) = std::sqrt(tap_ridge) * stand_ins_;
  }
  scale_rows(columns, weights);
  stack.topRows(2 * design.rows()) = real_view(columns);
  stack.middleRows(2 * design.rows(), terms).diagonal() = ridge_.head(terms).cwiseSqrt();
  triangle_ = qr_triangle(std::move(stack));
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
  MatrixXd x = solve(design.adjoint(shape_, times_rows(b, squared_weights_)));
  // Solving again for the residual wins back the digits that normal equations lose.
  const MatrixXcd residual = times_rows(b - design.times(shape_, x), squared_weights_);
  x += solve(design.adjoint(shape_, residual) - ridge_.asDiagonal() * x);
  return x;
}

void NormalSolver::pin_dc(MatrixXd& x, const MatrixXd& dc, std::span<const Index> entries) const {
  for (Index e = 0; e < x.cols(); ++e) {
    x.col(e) += dc_step_ * (dc(entries[e]) - dc_row_.dot(x.col(e)));
  }
}

double fitting_cost(const Layout& layout, Index rows) {
  double cost = 0;
  for (const auto& [shape, entries, weight_class] : layout.groups) {
    const auto terms = static_cast<double>(shape.term_unknowns());
    const auto taps = static_cast<double>(shape.taps);
    // A run of taps takes FFTs for each of the terms' columns.
    const double per_row = (shape.delayed() ? 8 : 2) * terms + (taps > 0 ? 25 : 12) * kElementCost +
                           8 * static_cast<double>(entries.size());
    cost += static_cast<double>(rows) * (terms + kElementCost) * per_row + 2 * taps * taps;
  }
  return cost;
}

GroupSolvers factorise(const Layout& layout, const ErrorNorm& norm, const Design& design,
                       const VectorXd& more_weights) {
  const auto& groups = layout.groups;
  std::vector<Index> owners;
  std::vector<Index> owner_of(groups.size());
  for (Index g = 0; g < std::ssize(groups); ++g) {
    const auto same = [&](Index other) {
      return groups[other].weight_class == groups[g].weight_class &&
             groups[other].shape == groups[g].shape;
    };
    const auto found = std::ranges::find_if(owners, same);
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
