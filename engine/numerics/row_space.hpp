#pragma once

#include <Eigen/Core>

namespace snpice {

/// An orthonormal basis of at most `count` columns for the leading right singular vectors of `a`,
/// by a seeded random sketch.
Eigen::MatrixXd leading_row_space(const Eigen::Ref<const Eigen::MatrixXd>& a, Eigen::Index count);

}  // namespace snpice
