#include "engine/numerics/anderson.hpp"

#include <algorithm>

#include "engine/numerics/dense.hpp"

namespace snpice {

Anderson::Anderson(Eigen::Index size, Eigen::Index memory)
    : residual_changes_(size, memory), update_changes_(size, memory), gram_(memory, memory) {}

void Anderson::advance(Eigen::Ref<Eigen::VectorXd> x, const Eigen::Ref<const Eigen::VectorXd>& g) {
  if (stored_ > 0 && g.norm() > 1.5 * last_residual_.norm()) {
    x = last_update_;
    stored_ = 0;
    return;
  }
  x += g;
  const Eigen::Index memory = gram_.rows();
  const Eigen::Index slot = stored_ % memory;
  const bool first = last_residual_.size() == 0;
  if (!first) {
    residual_changes_.col(slot) = g - last_residual_;
    update_changes_.col(slot) = x - last_update_;
  }
  last_residual_ = g;
  last_update_ = x;
  if (first) return;

  const Eigen::Index used = std::min(++stored_, memory);
  const auto changes = residual_changes_.leftCols(used);
  const Eigen::VectorXd products = changes.transpose() * changes.col(slot);
  gram_.col(slot).head(used) = products;
  gram_.row(slot).head(used) = products;
  Eigen::MatrixXd system = gram_.topLeftCorner(used, used);
  // The second term bounds the leap where the residual hardly changes from step to step.
  system.diagonal().array() += 1e-10 * system.trace() + 1e-7 * g.squaredNorm();
  if (const auto mix = solve(std::move(system), Eigen::MatrixXd(changes.transpose() * g))) {
    x.noalias() -= update_changes_.leftCols(used) * mix->col(0);
  }
}

}  // namespace snpice
