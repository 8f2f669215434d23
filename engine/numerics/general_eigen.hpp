#pragma once

#include <Eigen/Core>

namespace snpice {

/// a vectors = vectors diag(values); a complex pair is adjacent, its upper member first.
struct GeneralEigen {
  Eigen::VectorXcd values;
  Eigen::MatrixXcd vectors;
};
GeneralEigen general_eigen(Eigen::MatrixXd a);

}  // namespace snpice
