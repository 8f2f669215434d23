// Anderson acceleration of a fixed-point iteration x <- x + g(x): the next point is the combination
// of the last few updates whose residuals g cancel best. On a linear problem it matches GMRES.
#pragma once

#include <Eigen/Core>

namespace snpice {

class Anderson {
 public:
  Anderson(Eigen::Index size, Eigen::Index memory);

  /// Moves `x`, whose residual is `g`, to the next point. Where an extrapolated point has proved
  /// worse than the one before it, goes back to the plain step from there.
  void advance(Eigen::Ref<Eigen::VectorXd> x, const Eigen::Ref<const Eigen::VectorXd>& g);

 private:
  Eigen::MatrixXd residual_changes_;
  Eigen::MatrixXd update_changes_;
  Eigen::MatrixXd gram_;
  Eigen::VectorXd last_residual_;
  Eigen::VectorXd last_update_;
  double last_squares_ = -1;  ///< Of the last residual; negative before the first.
  Eigen::Index stored_ = 0;
};

}  // namespace snpice
