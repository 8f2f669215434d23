#include "engine/methods/residue_fit.hpp"

#include <algorithm>
#include <cmath>

#include "engine/core/parallel.hpp"
#include "engine/core/work.hpp"
#include "engine/linear/normal_solver.hpp"
#include "engine/numerics/products.hpp"

namespace snpice {

using Eigen::Index;

FitTargets::FitTargets(const NetworkData& data, ErrorNorm norm, bool reciprocal,
                       std::vector<Index> chosen)
    : reference_ohms(data.reference_ohms),
      reciprocal(reciprocal),
      norm(std::move(norm)),
      entries(chosen.empty() ? distinct_entries(data.ports(), reciprocal) : std::move(chosen)) {
  if (const auto& classes = this->norm.classes; !classes.empty())
    std::ranges::stable_sort(entries, {}, [&](Index n) { return classes[n]; });
  const Layout mirror{reference_ohms, {}, {}, reciprocal, {}};
  const std::vector<double> all_hz = this->norm.guarded_hz();
  const bool reaches_dc = this->norm.reaches_dc();
  values.resize(std::ssize(all_hz), std::ssize(entries));
  parallel_for(values.cols(), 128, [&](Index e) {
    values.col(e).head(points()) =
        0.5 * (data.samples.row(entries[e]) + data.samples.row(mirror.twin(entries[e])));
    values.col(e).tail(values.rows() - points()).setZero();
    // In a small gap above DC, the first sample is a better guess than zero.
    for (Index k = points(); reaches_dc && k < values.rows() && all_hz[k] < all_hz.front(); ++k) {
      values(k, e) = values(0, e).real();
    }
  });
}

Layout FitTargets::layout(std::vector<Complex> poles, const std::vector<Shape>& shapes) const {
  Layout result{reference_ohms, std::move(poles), {}, reciprocal, {}};
  for (std::size_t e = 0; e < entries.size(); ++e) {
    result.add(entries[e], shapes[e], norm.classes);
  }
  return result;
}

Layout FitTargets::rational_layout(std::vector<Complex> poles) const {
  const Shape shape{{{0, column_range(0, order(poles) + 1)}}};
  Layout result{reference_ohms, std::move(poles), {}, reciprocal, {}};
  for (const Index entry : entries) result.add(entry, shape, norm.classes);
  return result;
}

Eigen::ArrayXXd ResidueFit::local_errors(const Eigen::ArrayXXd& weights) const {
  const Index points = residual.rows();
  Eigen::ArrayXXd peaks = Eigen::ArrayXXd::Zero(points, norm.weights.cols());
  for (Index column = 0; const Group& group : layout.groups) {
    auto peak = peaks.col(group.weight_class);
    for (std::size_t e = 0; e < group.entries.size(); ++e)
      peak = peak.max(residual.col(column++).array().abs2());
  }
  peaks *= (weights / norm.weights.array()).square();
  return local_rms(peaks, norm.first_sample);
}

Eigen::VectorXd ResidueFit::errors_under(const Eigen::ArrayXXd& weights) const {
  Eigen::VectorXd plain(errors.size());
  for (Index column = 0; const Group& group : layout.groups) {
    const Eigen::ArrayXd shares =
        (weights.col(group.weight_class) / norm.weights.col(group.weight_class).array()).square();
    for (std::size_t e = 0; e < group.entries.size(); ++e, ++column) {
      plain(column) =
          std::sqrt((residual.col(column).array().abs2() * shares).sum() / norm.count());
    }
  }
  return plain;
}

double expected_accuracy(double goal, double error) {
  return std::clamp(0.7 * error, goal, 10 * goal);
}

ResidueFit fit_residues(const FitTargets& targets, const ErrorNorm& norm, Layout layout) {
  const Index points = targets.points();
  const Design design(layout, norm.guarded_hz());
  const GroupSolvers solvers = factorise(layout, norm, design);
  const auto groups = std::ssize(layout.groups);
  std::vector<Index> first_column(groups + 1, 0);
  for (Index g = 0; g < groups; ++g) {
    first_column[g + 1] = first_column[g] + std::ssize(layout.groups[g].entries);
  }

  WorkBudget::spend(fitting_cost(layout, design.rows()));
  ResidueFit fit{norm, std::move(layout), Coefficients(groups),
                 Eigen::MatrixXcd(points, targets.values.cols()),
                 Eigen::VectorXd(targets.values.cols())};
  parallel_for(groups, [&](Index g) {
    const Shape& shape = fit.layout.groups[g].shape;
    const std::vector<Index>& entries = fit.layout.groups[g].entries;
    const Eigen::VectorXd weights = norm.guarded_weights(entries.front());
    const NormalSolver& solver = *solvers[g];
    fit.coefficients[g].resize(shape.unknowns(), std::ssize(entries));
    parallel_ranges(std::ssize(entries), 128, [&](Index begin, Index end) {
      const Index count = end - begin;
      const Eigen::MatrixXcd values = targets.values.middleCols(first_column[g] + begin, count);
      Eigen::MatrixXd x = solver.fit(design, values);
      if (norm.dc) solver.pin_dc(x, *norm.dc, std::span(entries).subspan(begin, count));
      auto residual = fit.residual.middleCols(first_column[g] + begin, count);
      residual = (values - design.times(shape, x)).topRows(points);
      scale_rows(residual, weights);
      residual.topRows(norm.first_sample) *= kGapShare;
      fit.errors.segment(first_column[g] + begin, count) =
          residual.colwise().norm() / std::sqrt(norm.count());
      fit.coefficients[g].middleCols(begin, count) = x;
    });
  });
  return fit;
}

}  // namespace snpice
