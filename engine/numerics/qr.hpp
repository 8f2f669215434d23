#pragma once

#include <Eigen/Core>

namespace snpice {

/// a = q r, where q has min(rows, columns) orthonormal columns.
struct Qr {
  Eigen::MatrixXd q;
  Eigen::MatrixXd r;
};
Qr thin_qr(Eigen::MatrixXd a);

}  // namespace snpice
