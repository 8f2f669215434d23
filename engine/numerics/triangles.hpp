#pragma once

#include <Eigen/Core>

namespace snpice {

/// `r` is an upper triangle with no zero on its diagonal.
Eigen::MatrixXd inverse_of_upper(Eigen::MatrixXd r);

/// t' m t, for an upper triangle `t`.
Eigen::MatrixXd congruent(Eigen::MatrixXd m, const Eigen::MatrixXd& t);

}  // namespace snpice
