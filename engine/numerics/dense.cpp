#include "engine/numerics/dense.hpp"

#include <algorithm>
#include <complex>
#include <vector>

#include "engine/numerics/general_eigen.hpp"
#include "engine/numerics/lapack_calls.hpp"

namespace snpice {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using lapack::require_finite;
using lapack::Sizes;
using lapack::with_workspace;

Svd<MatrixXcd> complex_svd(MatrixXcd& a, const char* job) {
  require_finite(a, "singular value decomposition");
  const Sizes n(a);
  const int kept = *job == 'N' ? 0 : n.least;
  Svd<MatrixXcd> result{MatrixXcd(n.rows, kept), VectorXd(n.least), MatrixXcd(kept, n.columns)};
  if (n.least == 0) return result;
  VectorXd real_work(5 * n.least);
  with_workspace<std::complex<double>>(
      "singular value decomposition", [&](auto* work, int* size, int* info) {
        LAPACK_zgesvd(job, job, &n.rows, &n.columns, a.data(), &n.stride, result.sigma.data(),
                      result.u.data(), &n.stride, result.v.data(), &n.least, work, size,
                      real_work.data(), info);
      });
  result.v.adjointInPlace();
  return result;
}

GeneralEigen general_eigen_job(MatrixXd& a, const char* job) {
  require_finite(a, "eigenvalue search");
  const Sizes n(a);
  VectorXd real(n.rows);
  VectorXd imaginary(n.rows);
  MatrixXd parts(n.rows, *job == 'N' ? 0 : n.rows);
  const int one = 1;
  with_workspace<double>("eigenvalue search", [&](double* work, int* size, int* info) {
    LAPACK_dgeev("N", job, &n.rows, a.data(), &n.stride, real.data(), imaginary.data(), nullptr,
                 &one, parts.data(), &n.stride, work, size, info);
  });
  GeneralEigen result{real.cast<std::complex<double>>(), parts.cast<std::complex<double>>()};
  result.values.imag() = imaginary;
  // A pair's two columns hold the real and imaginary parts of its first vector.
  for (Eigen::Index k = 0; k < parts.cols(); ++k) {
    if (imaginary(k) > 0) result.vectors.col(k).imag() = parts.col(k + 1);
    if (imaginary(k) < 0) result.vectors.col(k) = result.vectors.col(k - 1).conjugate();
  }
  return result;
}

template <class Matrix, class Routine>
std::optional<Matrix> solve_by(Routine routine, Matrix& a, Matrix& b) {
  const Sizes n(b);
  std::vector<int> pivots(n.stride);
  int info = 0;
  routine(&n.rows, &n.columns, a.data(), &n.stride, pivots.data(), b.data(), &n.stride, &info);
  if (info != 0 || !b.allFinite()) return std::nullopt;
  return std::move(b);
}

}  // namespace

MatrixXd least_squares(MatrixXd a, const MatrixXd& b, double rcond) {
  require_finite(a, "least-squares solution");
  const Sizes n(a);
  MatrixXd x = MatrixXd::Zero(std::max(n.rows, n.columns), b.cols());
  x.topRows(n.rows) = b;
  const Sizes sides(x);
  std::vector<int> pivots(n.columns + 1, 0);
  int rank = 0;
  with_workspace<double>("least-squares solution", [&](double* work, int* size, int* info) {
    LAPACK_dgelsy(&n.rows, &n.columns, &sides.columns, a.data(), &n.stride, x.data(), &sides.stride,
                  pivots.data(), &rcond, &rank, work, size, info);
  });
  return x.topRows(n.columns);
}

std::optional<MatrixXd> cholesky(MatrixXd a) {
  const Sizes n(a);
  int info = 0;
  LAPACK_dpotrf("U", &n.rows, a.data(), &n.stride, &info);
  if (info != 0) return std::nullopt;
  a.triangularView<Eigen::StrictlyLower>().setZero();
  return a;
}

void solve_upper(const MatrixXd& r, MatrixXd& b) {
  if (b.size() > 0) r.triangularView<Eigen::Upper>().solveInPlace(b);
}

void solve_upper_transposed(const MatrixXd& r, MatrixXd& b) {
  if (b.size() > 0) r.triangularView<Eigen::Upper>().transpose().solveInPlace(b);
}

std::optional<MatrixXd> solve(MatrixXd a, MatrixXd b) { return solve_by(LAPACK_dgesv, a, b); }

std::optional<MatrixXcd> solve(MatrixXcd a, MatrixXcd b) { return solve_by(LAPACK_zgesv, a, b); }

Svd<MatrixXd> svd(MatrixXd a) {
  require_finite(a, "singular value decomposition");
  const Sizes n(a);
  Svd<MatrixXd> result{MatrixXd(n.rows, n.least), VectorXd(n.least), MatrixXd(n.least, n.columns)};
  if (n.least > 0) {
    std::vector<int> integer_work(8 * static_cast<std::size_t>(n.least));
    with_workspace<double>("singular value decomposition", [&](double* work, int* size, int* info) {
      LAPACK_dgesdd("S", &n.rows, &n.columns, a.data(), &n.stride, result.sigma.data(),
                    result.u.data(), &n.stride, result.v.data(), &n.least, work, size,
                    integer_work.data(), info);
    });
  }
  result.v.transposeInPlace();
  return result;
}

Svd<MatrixXcd> svd(MatrixXcd a) { return complex_svd(a, "S"); }

VectorXd singular_values(MatrixXcd a) { return complex_svd(a, "N").sigma; }

Eigen::VectorXcd eigenvalues(MatrixXd a) { return general_eigen_job(a, "N").values; }

GeneralEigen general_eigen(MatrixXd a) { return general_eigen_job(a, "V"); }

}  // namespace snpice
