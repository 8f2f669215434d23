#include "engine/numerics/anderson.hpp"

#include <algorithm>

#include "engine/core/parallel.hpp"
#include "engine/numerics/dense.hpp"

namespace snpice {
namespace {

/// Rows of the history that stay in the cache between their two products.
constexpr Eigen::Index kHistoryRows = 2048;

}  // namespace

Anderson::Anderson(Eigen::Index size, Eigen::Index memory)
    : residual_changes_(size, memory),
      update_changes_(size, memory),
      gram_(memory, memory),
      last_residual_(size),
      last_update_(size) {}

void Anderson::advance(Eigen::Ref<Eigen::VectorXd> x, const Eigen::Ref<const Eigen::VectorXd>& g) {
  using Eigen::Index;
  Eigen::VectorXd range_squares((x.size() + kHistoryRows - 1) / kHistoryRows);
  parallel_ranges(x.size(), kHistoryRows, [&](Index begin, Index end) {
    range_squares(begin / kHistoryRows) = g.segment(begin, end - begin).squaredNorm();
  });
  const double squares = range_squares.sum();
  if (stored_ > 0 && squares > 2.25 * last_squares_) {
    x = last_update_;
    stored_ = 0;
    return;
  }
  const bool first = last_squares_ < 0;
  last_squares_ = squares;
  if (first) {
    last_residual_ = g;
    last_update_ = x += g;
    return;
  }
  const Index slot = stored_ % gram_.rows();
  const Index used = std::min(++stored_, gram_.rows());
  // Per range of rows, the changes' products with the latest change and then with g.
  Eigen::MatrixXd parts(2 * used, range_squares.size());
  parallel_ranges(x.size(), kHistoryRows, [&](Index begin, Index end) {
    const auto rows = [&](auto&& whole) { return whole.middleRows(begin, end - begin); };
    rows(x) += rows(g);
    rows(residual_changes_).col(slot) = rows(g) - rows(last_residual_);
    rows(update_changes_).col(slot) = rows(x) - rows(last_update_);
    rows(last_residual_) = rows(g);
    rows(last_update_) = rows(x);
    const auto changes = rows(residual_changes_).leftCols(used);
    parts.col(begin / kHistoryRows).head(used).noalias() = changes.transpose() * changes.col(slot);
    parts.col(begin / kHistoryRows).tail(used).noalias() = changes.transpose() * rows(g);
  });
  const Eigen::VectorXd products = parts.rowwise().sum();
  gram_.col(slot).head(used) = products.head(used);
  gram_.row(slot).head(used) = products.head(used);
  Eigen::MatrixXd system = gram_.topLeftCorner(used, used);
  // The second term bounds the leap where the residual hardly changes from step to step.
  system.diagonal().array() += 1e-10 * system.trace() + 1e-7 * squares;
  const auto mix = solve(std::move(system), Eigen::MatrixXd(products.tail(used)));
  if (!mix) return;
  parallel_ranges(x.size(), kHistoryRows, [&](Index begin, Index end) {
    x.segment(begin, end - begin).noalias() -=
        update_changes_.block(begin, 0, end - begin, used) * mix->col(0);
  });
}

}  // namespace snpice
