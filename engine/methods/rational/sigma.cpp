#include "engine/methods/rational/sigma.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/core/parallel.hpp"
#include "engine/core/work.hpp"
#include "engine/linear/pole_gram.hpp"
#include "engine/model/model.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/products.hpp"
#include "engine/numerics/qr.hpp"
#include "engine/numerics/real_view.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The part of the squared error of the fit that rounding may add to sigma's equations.
constexpr double kRoundingShare = 0.03;

/// The rows that one step uses, each standing for `count` samples.
struct Rows {
  std::vector<Index> index;
  std::vector<double> hz;
  std::vector<double> count;
  Index samples = 0;  ///< The guards follow.
};

/// Thins dense data, but keeps every sample near a sharp pole.
Rows choose_rows(const ErrorNorm& norm, const std::vector<Complex>& poles, Index unknowns) {
  const std::vector<double> all_hz = norm.guarded_hz();
  const auto points = std::ssize(norm.frequency_hz);
  const Index stride = std::max<Index>(1, points / (300 + 4 * unknowns));
  Rows rows;
  const auto take = [&](Index k, Index count) {
    rows.index.push_back(k);
    rows.hz.push_back(all_hz[k]);
    rows.count.push_back(static_cast<double>(count));
  };
  for (Index k = 0; k < points;) {
    const double reach_hz = stride == 1 ? 0 : all_hz[k] + 0.3 * feature_width_hz(poles, all_hz[k]);
    // Runs grow from both ends of the band, whose edges matter most.
    const Index most = std::min({stride, 1 + k / 4, 1 + (points - 1 - k) / 4});
    Index count = 1;
    while (count < most && all_hz[k + count] < reach_hz) ++count;
    // An uneven pick within each run keeps delays from aliasing onto each other.
    take(k + (k * k / 7 + k / 3) % count, count);
    k += count;
  }
  rows.samples = std::ssize(rows.index);
  for (Index k = points; k < std::ssize(all_hz); ++k) take(k, 1);
  return rows;
}

struct Basis {
  MatrixXcd q;
  MatrixXd r;
};

/// diag(weights) columns = q r, where q is orthonormal in real inner products.
Basis orthonormalise(MatrixXcd columns, const VectorXd& weights) {
  scale_rows(columns, weights);
  const Index rows = 2 * columns.rows();
  // The extra rows keep r regular where poles coincide.
  MatrixXd stack = MatrixXd::Zero(rows + columns.cols(), columns.cols());
  stack.topRows(rows) = real_view(columns);
  stack.bottomRows(columns.cols()).diagonal() = 1e-12 * real_view(columns).colwise().norm();
  Qr qr = thin_qr(std::move(stack));
  real_view(columns) = qr.q.topRows(rows);
  return {std::move(columns), std::move(qr.r)};
}

MatrixXcd numerator_columns(const MatrixXcd& basis, const Rows& rows, const ResponseSet& set) {
  MatrixXcd columns(basis.rows(), basis.cols() * std::ssize(set.delays_s));
  Index at = 0;
  for (const double delay_s : set.delays_s) {
    const Index count = basis.cols() - (delay_s > 0 && !set.delayed_constants ? 1 : 0);
    for (Index k = 0; k < basis.rows(); ++k) {
      columns.row(k).segment(at, count) =
          basis.row(k).head(count) * std::polar(1.0, -kTwoPi * rows.hz[k] * delay_s);
    }
    at += count;
  }
  return columns.leftCols(at);
}

/// What the numerators cannot absorb of sigma H is y' gram y, where sigma's coefficients are
/// inv(r) y. Only the lower triangle of `gram` is set.
struct SigmaEquations {
  MatrixXd gram;
  MatrixXd r;
};

/// `sign` a' a, in its lower triangle.
MatrixXd signed_gram(const Eigen::Ref<const MatrixXd>& a, double sign) {
  MatrixXd gram = MatrixXd::Zero(a.cols(), a.cols());
  gram.selfadjointView<Eigen::Lower>().rankUpdate(a.transpose(), sign);
  return gram;
}

/// The sum of part(0) to part(count - 1).
template <class Part>
MatrixXd parallel_sum(Index count, const Part& part) {
  std::vector<MatrixXd> parts(count);
  parallel_for(count, [&](Index n) { parts[n] = part(n); });
  for (Index n = 1; n < count; ++n) parts.front() += parts[n];
  return std::move(parts.front());
}

/// For responses `h` that have sigma's own poles and weights. Nothing where rounding would show.
std::optional<SigmaEquations> structured_equations(const std::vector<Complex>& poles,
                                                   const MatrixXcd& basis, const VectorXd& weights,
                                                   const MatrixXcd& h, double squared_error) {
  const Index count = h.cols();
  MatrixXcd factors(h.rows(), count + 2);
  factors << h, h.rowwise().squaredNorm().cast<Complex>(), Eigen::VectorXcd::Ones(h.rows());
  scale_rows(factors, weights.cwiseAbs2());
  const PoleGrams grams(poles, basis, factors);
  auto factor = GramFactor::of(grams.matrix(count + 1));
  if (!factor) return std::nullopt;
  // The strongest response has the largest error.
  const MatrixXd first = factor->whitened(grams.matrix(0));
  const double rounding =
      2 * h.col(0).cwiseAbs().maxCoeff() * factor->error_of(first, basis, factors.col(0));
  if (!(rounding <= kRoundingShare * squared_error)) return std::nullopt;
  MatrixXd gram = parallel_sum(count + 1, [&](Index e) {
    MatrixXd part = e == 0 ? first : factor->whitened(grams.matrix(e));
    return e == count ? part : signed_gram(part, -1);
  });
  return SigmaEquations{std::move(gram), std::move(factor->r)};
}

/// The sum of `parts`, in a basis that is as fine as any of theirs.
SigmaEquations summed(std::vector<SigmaEquations> parts) {
  if (parts.size() == 1) return std::move(parts.front());
  const Index n = parts.front().r.rows();
  MatrixXd stack(n * std::ssize(parts), n);
  for (Index m = 0; m < std::ssize(parts); ++m)
    stack.middleRows(m * n, n) = parts[m].r.triangularView<Eigen::Upper>();
  Qr common = thin_qr(std::move(stack));
  MatrixXd gram = parallel_sum(std::ssize(parts), [&](Index m) -> MatrixXd {
    const auto change = common.q.middleRows(m * n, n);
    return change.transpose() * (MatrixXd(parts[m].gram.selfadjointView<Eigen::Lower>()) * change);
  });
  return {std::move(gram), std::move(common.r)};
}

/// `sums` holds each column's real part, summed over the samples, and fixes sigma's mean.
VectorXd solve_sigma(const SigmaEquations& equations, MatrixXd sums) {
  MatrixXd gram = equations.gram.selfadjointView<Eigen::Lower>();
  const Index n = gram.rows();
  solve_upper_transposed(equations.r, sums);
  const VectorXd mean = sums;
  const VectorXd one = equations.r.col(n - 1);
  // Where the data leaves sigma free, this keeps it at 1, and so keeps the poles still.
  const double damping = 1e-14 * gram.diagonal().cwiseAbs().maxCoeff() + 1e-200;
  MatrixXd sides(n, 2);
  sides << mean, damping * one;
  gram.diagonal().array() += damping;
  const auto solved = solve(std::move(gram), std::move(sides));
  if (!solved) return VectorXd::Unit(n, n - 1);
  const double multiplier = mean.dot(one - solved->col(1)) / mean.dot(solved->col(0));
  MatrixXd x = solved->col(1) + multiplier * solved->col(0);
  solve_upper(equations.r, x);
  return x.allFinite() ? VectorXd(x) : VectorXd::Unit(n, n - 1);
}

}  // namespace

VectorXd fit_sigma(const ErrorNorm& norm, const std::vector<ResponseSet>& responses,
                   const std::vector<Complex>& poles) {
  Index most_delays = 1;
  for (const auto& set : responses) most_delays = std::max(most_delays, std::ssize(set.delays_s));
  const Rows rows = choose_rows(norm, poles, most_delays * order(poles));
  const auto weights_of = [&](const ResponseSet& set) -> VectorXd {
    const Eigen::Map<const VectorXd> counts(rows.count.data(), std::ssize(rows.count));
    return norm.guarded_weights(set.entry)(rows.index).cwiseProduct(counts.cwiseSqrt());
  };
  const MatrixXcd basis = pole_basis(poles, rows.hz);
  const VectorXd sums = basis.topRows(rows.samples).real().colwise().sum();

  const auto size = static_cast<double>(basis.cols());
  double columns = 0;
  for (const ResponseSet& set : responses)
    columns += static_cast<double>(set.values.cols() * std::ssize(set.delays_s));
  WorkBudget::spend((columns + kElementCost) * size * (size + kElementCost) * size);

  std::vector<SigmaEquations> parts;
  for (const ResponseSet& set : responses) {
    if (set.delays_s != std::vector{0.0}) break;
    const double unweighted_error = norm.accuracy / norm.weights_of(set.entry).maxCoeff();
    auto part = structured_equations(poles, basis, weights_of(set),
                                     set.values(rows.index, Eigen::indexing::all),
                                     std::pow(unweighted_error, 2));
    if (!part) break;
    parts.push_back(std::move(*part));
  }
  if (parts.size() == responses.size()) return solve_sigma(summed(std::move(parts)), sums);

  // In a basis that is orthonormal under the weighted responses themselves, all of sigma H has the
  // identity for its Gram matrix. Rounding is then relative to each sample's own weighted size.
  WorkBudget::spend(
      4 * (columns + 8 * static_cast<double>(responses.size() * most_delays * most_delays)) *
      static_cast<double>(basis.size()) * (size + kElementCost));
  std::vector<MatrixXcd> weighted;
  VectorXd sizes = VectorXd::Constant(basis.rows(), 1e-200);
  for (const ResponseSet& set : responses) {
    MatrixXcd& h = weighted.emplace_back(set.values(rows.index, Eigen::indexing::all));
    scale_rows(h, weights_of(set));
    sizes += h.rowwise().squaredNorm();
  }
  sizes = sizes.cwiseSqrt();
  Basis sigma = orthonormalise(basis, sizes);
  MatrixXd gram = parallel_sum(std::ssize(responses), [&](Index r) {
    const MatrixXcd numerator =
        orthonormalise(numerator_columns(basis, rows, responses[r]), weights_of(responses[r])).q;
    scale_rows(weighted[r], sizes.cwiseInverse());
    return parallel_sum(weighted[r].cols(), [&](Index e) {
      const MatrixXcd product = scaled_rows(sigma.q, weighted[r].col(e));
      return signed_gram(real_view(numerator).transpose() * real_view(product), -1);
    });
  });
  gram.diagonal().array() += 1;
  return solve_sigma({std::move(gram), std::move(sigma.r)}, sums);
}

}  // namespace snpice
