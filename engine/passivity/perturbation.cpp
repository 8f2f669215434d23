#include "engine/passivity/perturbation.hpp"

#include <cmath>

#include "engine/core/error.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/work.hpp"
#include "engine/linear/design.hpp"
#include "engine/linear/normal_solver.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/model/response.hpp"
#include "engine/model/state_space.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/passivity/nonnegative.hpp"
#include "engine/passivity/weights/enforcement_weight.hpp"
#include "engine/passivity/weights/gramian.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The R of G = R' R. Close poles make G singular to rounding, so it gets the least ridge it needs.
MatrixXd ridged_factor(MatrixXd g) {
  const VectorXd diagonal = g.diagonal().cwiseAbs();
  for (int digits = 12; digits >= 0; digits -= 2) {
    g.diagonal() = diagonal * (1 + std::pow(10.0, -digits));
    if (auto triangle = cholesky(g)) return std::move(*triangle);
  }
  throw FitError("the model's Gramian is not positive definite; try enforce=\"auto\"");
}

/// The design matrix, transposed: its real part, and then its imaginary part.
MatrixXd design_rows(const Design& design, const Shape& shape, double spacing_s,
                     const std::vector<double>& frequency_hz) {
  const Index count = design.rows();
  MatrixXd rows(shape.unknowns(), 2 * count);
  const MatrixXcd terms = design.term_columns(shape);
  rows.topRows(terms.cols()) << terms.real().transpose(), terms.imag().transpose();
  if (shape.taps == 0) return rows;
  const MatrixXcd first_tap = design.times({{}, shape.first_tap, 1}, MatrixXd::Ones(1, 1));
  for (Index k = 0; k < count; ++k) {
    const Complex shift = std::polar(1.0, -kTwoPi * frequency_hz[k] * spacing_s);
    Complex tap = first_tap(k);
    for (Index row = terms.cols(); row < rows.rows(); ++row, tap *= shift) {
      rows(row, k) = tap.real();
      rows(row, count + k) = tap.imag();
    }
  }
  return rows;
}

/// The R of the norm itself, as the fit has it.
MatrixXd sampled_factor(const Design& design, const Layout& layout, const Shape& shape,
                        const ErrorNorm& norm, Index entry) {
  const VectorXd weights = norm.guarded_weights(entry);
  MatrixXd stack = MatrixXd::Zero(2 * design.rows() + shape.unknowns(), shape.unknowns());
  stack.topRows(2 * design.rows()) =
      weights.replicate(2, 1).asDiagonal() *
      design_rows(design, shape, layout.pulse.spacing_s, norm.guarded_hz()).transpose();
  stack.bottomRows(shape.unknowns()).diagonal() =
      NormalSolver(design, shape, weights, norm.hold()).ridge().cwiseSqrt();
  return qr_triangle(std::move(stack));
}

MatrixXd column_gram(const MatrixXd& columns) {
  MatrixXd products = MatrixXd::Zero(columns.cols(), columns.cols());
  products.selfadjointView<Eigen::Upper>().rankUpdate(columns.transpose());
  return products.selfadjointView<Eigen::Upper>();
}

}  // namespace

Perturbation::Perturbation(const Model& model, const ErrorNorm& norm, const FitOptions& options)
    : layout_(layout_of(model, norm.classes)), spaces_(layout_.groups.size()) {
  const Design design(layout_, {0.0});
  const auto weight_of = [&](Index entry) {
    return enforcement_weight(norm, entry, options, fastest_pole_hz(model.poles));
  };
  // The automatic weights span too many decades for a rational weight, so they are taken as
  // sampled.
  const bool sampled = options.weight.automatic && !options.weight.lowpass &&
                       options.enforce != Enforcement::kViolation &&
                       options.form == Form::kScattering &&
                       (is_rational(model) || options.enforce == Enforcement::kAuto);
  const Design guarded(layout_, sampled ? norm.guarded_hz() : std::vector{0.0});
  const RationalWeight shared = sampled || !norm.shared_weights() ? RationalWeight{} : weight_of(0);
  parallel_for(std::ssize(spaces_), [&](std::ptrdiff_t g) {
    Space& space = spaces_[g];
    space.shape = layout_.groups[g].shape;
    if (options.enforce == Enforcement::kFirstDelay && !space.shape.terms.empty()) {
      space.shape = {{space.shape.terms.front()}, 0, 0};
    }
    const Index entry = layout_.groups[g].entries.front();
    space.weight = sampled || norm.shared_weights() ? shared : weight_of(entry);
    if (space.shape.unknowns() == 0) return;
    space.triangle = sampled ? sampled_factor(guarded, layout_, space.shape, norm, entry)
                             : ridged_factor(gramian(layout_, space.shape, space.weight));
    if (!norm.dc) return;
    MatrixXd dc = design.dc_row(space.shape);
    space.whiten(dc);
    space.dc = dc.normalized();
  });
}

void Perturbation::Space::whiten(MatrixXd& gradients) const {
  solve_upper_transposed(triangle, gradients);
  if (dc.size() > 0) gradients -= dc * (dc.transpose() * gradients).eval();
}

MatrixXcd Perturbation::gather(std::size_t group, const MatrixXcd& by_entry) const {
  const std::vector<Index>& entries = layout_.groups[group].entries;
  MatrixXcd rows = by_entry(entries, Eigen::indexing::all);
  for (Index e = 0; e < rows.rows(); ++e) {
    const Index twin = layout_.twin(entries[e]);
    if (twin != entries[e]) rows.row(e) = (rows.row(e) + by_entry.row(twin)) / std::numbers::sqrt2;
  }
  return rows;
}

Coefficients Perturbation::gradient(const std::vector<double>& frequency_hz,
                                    const MatrixXcd& pattern) const {
  const Design design(layout_, frequency_hz);
  Coefficients y(spaces_.size());
  parallel_for(std::ssize(spaces_), [&](std::ptrdiff_t g) {
    y[g] = design.adjoint(spaces_[g].shape, gather(g, pattern).transpose());
    spaces_[g].whiten(y[g]);
  });
  return y;
}

// A row of Z is Re(conj(pattern) * response) for every entry and unknown. Entries that share their
// unknowns' responses therefore need only one product of those, and one of the patterns.
MatrixXd Perturbation::dual_matrix(const std::vector<double>& frequency_hz,
                                   const MatrixXcd& pattern) const {
  const Design design(layout_, frequency_hz);
  const Index n = design.rows();
  MatrixXd q = MatrixXd::Zero(n, n);
  for (std::size_t g = 0; g < spaces_.size(); ++g) {
    if (spaces_[g].shape.unknowns() == 0) continue;
    MatrixXd responses =
        design_rows(design, spaces_[g].shape, layout_.pulse.spacing_s, frequency_hz);
    const MatrixXcd gathered = gather(g, pattern);
    MatrixXd patterns(gathered.rows(), 2 * n);
    patterns << gathered.real(), gathered.imag();
    if (gathered.rows() == 1) {
      responses *= patterns.row(0).asDiagonal();
      MatrixXd z = responses.leftCols(n) + responses.rightCols(n);
      spaces_[g].whiten(z);
      q += column_gram(z);
      continue;
    }
    spaces_[g].whiten(responses);
    const MatrixXd parts = column_gram(responses).cwiseProduct(column_gram(patterns));
    q += parts.topLeftCorner(n, n) + parts.topRightCorner(n, n) + parts.bottomLeftCorner(n, n) +
         parts.bottomRightCorner(n, n);
  }
  return q;
}

Model Perturbation::moved(const Model& base, Coefficients y, double factor) const {
  Coefficients x = coefficients_of(base, layout_);
  for (std::size_t g = 0; g < spaces_.size(); ++g) {
    solve_upper(spaces_[g].triangle, y[g]);
    const std::vector<Index>& entries = layout_.groups[g].entries;
    for (Index e = 0; e < y[g].cols(); ++e) {
      const double share = layout_.twin(entries[e]) == entries[e] ? 1 : 1 / std::numbers::sqrt2;
      x[g].col(e).head(y[g].rows()) += factor * share * y[g].col(e);
    }
  }
  return assemble(layout_, x);
}

Model Perturbation::satisfy(const Model& base, std::vector<Cut>& cuts) const {
  const Response response(base);
  std::vector<double> frequency_hz(cuts.size());
  MatrixXcd pattern(base.entries.size(), cuts.size());
  VectorXd overshoot(cuts.size());
  for (Index k = 0; k < overshoot.size(); ++k) {
    const Cut& cut = cuts[k];
    frequency_hz[k] = cut.frequency_hz;
    pattern.col(k) = (cut.u * cut.v.adjoint()).reshaped();
    overshoot(k) = pattern.col(k).dot(response.at(cut.frequency_hz).reshaped()).real() - cut.bound;
  }
  double unknowns = 0;
  for (const Space& space : spaces_) unknowns += static_cast<double>(space.shape.unknowns());
  const auto count = static_cast<double>(cuts.size());
  WorkBudget::spend(count * (count + kElementCost) * kElementCost * (unknowns + kElementCost));
  const VectorXd multipliers = solve_nonnegative(dual_matrix(frequency_hz, pattern), overshoot);
  for (Index k = 0; k < multipliers.size(); ++k) {
    cuts[k].idle_rounds = multipliers(k) > 0 ? 0 : cuts[k].idle_rounds + 1;
  }
  return moved(base, gradient(frequency_hz, pattern * multipliers.asDiagonal()), -1);
}

Model Perturbation::subtract_fit(const Model& base, const std::vector<double>& frequency_hz,
                                 const VectorXd& width_hz, const MatrixXcd& unwanted) const {
  VectorXd measure = VectorXd::Zero(width_hz.size());
  for (const Space& space : spaces_) {
    for (Index k = 0; k < measure.size(); ++k) {
      measure(k) += width_hz(k) * std::pow(space.weight.magnitude(frequency_hz[k]), 2);
    }
  }
  const Coefficients y = gradient(frequency_hz, unwanted * measure.asDiagonal());
  double fitted = 0;
  for (const MatrixXd& part : y) fitted += part.squaredNorm();
  return fitted > 0 ? moved(base, y, -unwanted.colwise().squaredNorm().dot(measure) / fitted)
                    : base;
}

}  // namespace snpice
