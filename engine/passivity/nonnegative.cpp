#include "engine/passivity/nonnegative.hpp"

#include <Eigen/Jacobi>
#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/core/work.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kRidge = 1e-12;  ///< Lets a row that depends on the others replace one of them.

/// The unknowns that are off their bound, with the Cholesky factor L L' of their part of Q.
class FreeSet {
 public:
  explicit FreeSet(const MatrixXd& q) : q_(q), lower_(q.rows(), q.rows()) {}

  [[nodiscard]] const std::vector<Index>& members() const { return members_; }

  void add(Index unknown) {
    const Index n = std::ssize(members_);
    VectorXd row = q_.col(unknown)(members_);
    forward(row);
    lower_.row(n).head(n) = row;
    lower_(n, n) = std::sqrt(std::max(q_(unknown, unknown) - row.squaredNorm(), kRidge));
    members_.push_back(unknown);
  }

  void remove(Index place) {
    members_.erase(members_.begin() + place);
    const Index n = std::ssize(members_);
    for (Index column = 0; column <= n; ++column) {
      for (Index row = std::max(place, column - 1); row < n; ++row) {
        lower_(row, column) = lower_(row + 1, column);
      }
    }
    for (Index k = place; k < n; ++k) {
      Eigen::JacobiRotation<double> turn;
      turn.makeGivens(lower_(k, k), lower_(k, k + 1));
      lower_.middleRows(k, n - k).applyOnTheRight(k, k + 1, turn);
    }
  }

  /// The minimiser over the members, with the rest at zero.
  [[nodiscard]] VectorXd minimiser(const VectorXd& r) const {
    VectorXd x = r(members_);
    forward(x);
    for (Index k = x.size(); k-- > 0;) {
      const Index rest = x.size() - k - 1;
      x(k) = (x(k) - lower_.col(k).segment(k + 1, rest).dot(x.tail(rest))) / lower_(k, k);
    }
    return x;
  }

 private:
  void forward(VectorXd& x) const {
    for (Index k = 0; k < x.size(); ++k) {
      const Index rest = x.size() - k - 1;
      x(k) /= lower_(k, k);
      x.tail(rest) -= x(k) * lower_.col(k).segment(k + 1, rest);
    }
  }

  const MatrixXd& q_;
  MatrixXd lower_;
  std::vector<Index> members_;
};

/// Moves `x` to the minimiser over the free set, dropping each member that reaches zero on the way.
void descend(FreeSet& free, const VectorXd& r, VectorXd& x) {
  while (true) {
    const VectorXd from = x(free.members());
    const VectorXd to = free.minimiser(r);
    double reach = 1;
    Index blocker = -1;
    for (Index k = 0; k < to.size(); ++k) {
      if (to(k) >= 0 || from(k) > reach * (from(k) - to(k))) continue;
      reach = from(k) / (from(k) - to(k));
      blocker = k;
    }
    x(free.members()) = (from + reach * (to - from)).cwiseMax(0);
    if (blocker < 0) return;
    x(free.members()[blocker]) = 0;
    free.remove(blocker);
  }
}

}  // namespace

VectorXd solve_nonnegative(MatrixXd q, VectorXd r) {
  const VectorXd scale = (q.diagonal().array() > 0).select(q.diagonal().array().rsqrt(), 0);
  q = scale.asDiagonal() * q * scale.asDiagonal();
  q.diagonal().setConstant(1 + kRidge);
  r.array() *= scale.array();

  VectorXd x = VectorXd::Zero(r.size());
  FreeSet free(q);
  for (Index step = 0; step < 10 * r.size(); ++step) {
    WorkBudget::spend(kElementCost * static_cast<double>(r.size() * std::ssize(free.members())));
    VectorXd slope = r;
    for (const Index k : free.members()) slope -= x(k) * q.col(k);
    slope(free.members()).setZero();
    Index steepest = 0;
    if (slope.maxCoeff(&steepest) <= 1e-14 * x.sum()) break;
    free.add(steepest);
    descend(free, r, x);
    if (x(steepest) == 0) break;  // Only rounding was left.
  }
  return x.cwiseProduct(scale);
}

}  // namespace snpice
