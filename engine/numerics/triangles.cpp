#include "engine/numerics/triangles.hpp"

#include <cblas.h>

#include "engine/numerics/lapack_calls.hpp"

namespace snpice {

Eigen::MatrixXd inverse_of_upper(Eigen::MatrixXd r) {
  const lapack::Sizes n(r);
  int info = 0;
  LAPACK_dtrtri("U", "N", &n.rows, r.data(), &n.stride, &info);
  return r;
}

Eigen::MatrixXd congruent(Eigen::MatrixXd m, const Eigen::MatrixXd& t) {
  const lapack::Sizes n(t);
  for (const bool left : {false, true}) {
    cblas_dtrmm(CblasColMajor, left ? CblasLeft : CblasRight, CblasUpper,
                left ? CblasTrans : CblasNoTrans, CblasNonUnit, n.rows, n.rows, 1, t.data(),
                n.stride, m.data(), n.stride);
  }
  return m;
}

}  // namespace snpice
