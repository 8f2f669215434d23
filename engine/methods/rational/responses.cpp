#include "engine/methods/rational/responses.hpp"

#include <algorithm>
#include <cmath>

#include "engine/core/parallel.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/products.hpp"
#include "engine/numerics/real_view.hpp"
#include "engine/numerics/row_space.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

constexpr Index kMostPoleResponses = 36;
constexpr Index kMostCompressedClasses = 8;

/// `columns` less each one's weighted mean. A constant changes no pole, and without it the rows
/// with large weights hold small numbers, which saves digits.
MatrixXcd centred(const Eigen::Ref<const MatrixXcd>& columns, const Eigen::VectorXd& weights) {
  const Eigen::VectorXd shares = weights.cwiseAbs2() / weights.squaredNorm();
  MatrixXcd result(columns.rows(), columns.cols());
  parallel_for(result.cols(), 128, [&](Index e) {
    result.col(e) = columns.col(e).array() - shares.dot(columns.col(e).real());
  });
  return result;
}

/// At most `most` combinations of `columns` that span them to within `least`, in weighted norm.
MatrixXcd compressed(const Eigen::Ref<const MatrixXcd>& columns, const Eigen::VectorXd& weights,
                     double least, Index most) {
  MatrixXcd weighted = centred(columns, weights);
  scale_rows(weighted, weights);
  const MatrixXd space = leading_row_space(real_view(weighted), 3 * kMostPoleResponses / 2);
  MatrixXd reduced(2 * weighted.rows(), space.cols());
  multiply(real_view(weighted), space, reduced);
  const auto parts = svd(qr_triangle(reduced));
  const Index kept = std::clamp<Index>((parts.sigma.array() > least).count(), 1, most);
  MatrixXcd mixed(weighted.rows(), kept);
  multiply(reduced, parts.v.leftCols(kept), real_view(mixed));
  scale_rows(mixed, weights.cwiseInverse());
  return mixed;
}

std::vector<ResponseSet> dominant_responses(const FitTargets& targets, const ErrorNorm& norm) {
  // As many as a package has reflections and through paths, and some crosstalk. Weights by class
  // make all entries about equally strong, so then they are taken from the whole ranking.
  const auto columns = dominant_columns(
      targets, norm,
      norm.shared_weights() ? 2 * std::ssize(targets.reference_ohms) : targets.values.cols());
  if (norm.shared_weights())
    return {{.values =
                 centred(targets.values(Eigen::indexing::all, columns), norm.guarded_weights(0))}};
  const Index count = std::min(std::ssize(columns), kMostPoleResponses);
  std::vector<ResponseSet> sets;
  for (Index n = 0; n < count; ++n) {
    const Index e = columns[n * std::ssize(columns) / count];
    sets.push_back({.values = targets.values.col(e), .entry = targets.entries[e]});
  }
  return sets;
}

}  // namespace

std::vector<Index> dominant_columns(const FitTargets& targets, const ErrorNorm& norm, Index count) {
  std::vector<Index> columns = column_range(0, targets.values.cols());
  Eigen::VectorXd energy(targets.values.cols());
  for (const Index e : columns) {
    const auto weights = norm.weights_of(targets.entries[e]);
    energy(e) = targets.values.col(e).head(targets.points()).cwiseProduct(weights).squaredNorm();
  }
  std::ranges::stable_sort(columns, std::ranges::greater(), [&](Index e) { return energy(e); });
  columns.resize(std::min(count, std::ssize(columns)));
  return columns;
}

std::vector<ResponseSet> pole_responses(const FitTargets& targets, const ErrorNorm& norm,
                                        PoleSource source, double resolution) {
  const Index classes = norm.weights.cols();
  if (source == PoleSource::kDominant || classes > kMostCompressedClasses)
    return dominant_responses(targets, norm);
  // Entries with different weights cannot be mixed.
  const double least = resolution * std::sqrt(static_cast<double>(targets.points()));
  std::vector<ResponseSet> sets;
  const Layout layout = targets.rational_layout({});
  for (Index first = 0; const Group& group : layout.groups) {
    const Index count = std::ssize(group.entries);
    sets.push_back({compressed(targets.values.middleCols(first, count),
                               norm.guarded_weights(group.entries.front()), least,
                               kMostPoleResponses / classes),
                    group.entries.front()});
    first += count;
  }
  return sets;
}

}  // namespace snpice
