#include "engine/numerics/dense.hpp"

#include <algorithm>
#include <complex>
#include <string>
#include <vector>

#include "engine/core/error.hpp"
#include "engine/core/parallel.hpp"
#include "engine/numerics/general_eigen.hpp"
#include "engine/numerics/qr.hpp"

// NOLINTBEGIN(readability-identifier-naming): LAPACK's header asks for these names.
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
// NOLINTEND(readability-identifier-naming)
#include <lapack.h>

namespace snpice {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A matrix's sizes as LAPACK takes them.
struct Sizes {
  template <class Matrix>
  explicit Sizes(const Matrix& a)
      : rows(static_cast<int>(a.rows())),
        columns(static_cast<int>(a.cols())),
        stride(std::max(rows, 1)),
        least(std::min(rows, columns)) {}
  int rows, columns, stride, least;
};

/// LAPACK prints, or never returns, when it is handed a NaN.
template <class Matrix>
void require_finite(const Matrix& a, const char* what) {
  if (!a.allFinite()) throw Error(std::string("the ") + what + " met a number that is not finite");
}

/// Runs `routine(work, size, info)` once to ask for the size of its workspace and once to compute.
template <class Scalar, class Routine>
void with_workspace(const char* what, const Routine& routine) {
  Scalar wanted = 0;
  int size = -1;
  int info = 0;
  routine(&wanted, &size, &info);
  size = std::max(1, static_cast<int>(std::real(wanted)));
  Eigen::Matrix<Scalar, Eigen::Dynamic, 1> work(size);
  routine(work.data(), &size, &info);
  if (info != 0) throw Error(std::string("the ") + what + " did not converge");
}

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

/// Overwrites `a` with R and the Householder vectors, and returns their block factors. The
/// recursive panels of dgeqrt keep tall matrices in matrix products.
MatrixXd reflect(MatrixXd& a) {
  const Sizes n(a);
  const int block = std::min(n.least, 32);
  MatrixXd blocks(block, n.least);
  if (n.least == 0) return blocks;
  MatrixXd work(block, n.columns);
  int info = 0;
  LAPACK_dgeqrt(&n.rows, &n.columns, &block, a.data(), &n.stride, blocks.data(), &block,
                work.data(), &info);
  return blocks;
}

/// Q times `top` over zeros, for the Q that reflect() left in `a` and `blocks`.
MatrixXd times_q(const MatrixXd& a, const MatrixXd& blocks, const MatrixXd& top) {
  const Sizes n(a);
  MatrixXd product = MatrixXd::Zero(n.rows, n.least);
  if (n.least == 0) return product;
  product.topRows(n.least) = top;
  const int block = static_cast<int>(blocks.rows());
  MatrixXd work(block, n.least);
  int info = 0;
  LAPACK_dgemqrt("L", "N", &n.rows, &n.least, &n.least, &block, a.data(), &n.stride, blocks.data(),
                 &block, product.data(), &n.stride, work.data(), &info);
  return product;
}

MatrixXd triangle_in(const MatrixXd& a) {
  return a.topRows(Sizes(a).least).triangularView<Eigen::Upper>();
}

/// A tall matrix is cut into slabs that fit the cache and give threads their work. The QR of their
/// stacked triangles finishes the job. The cut depends on the matrix alone, so results repeat.
struct Slabs {
  explicit Slabs(const MatrixXd& a)
      : rows(a.rows()), parts(count(a)), blocks(count(a)), stack(count(a) * a.cols(), a.cols()) {
    parallel_for(count(a), [&](Eigen::Index n) {
      parts[n] = a.middleRows(first_row(n), first_row(n + 1) - first_row(n));
      blocks[n] = reflect(parts[n]);
      stack.middleRows(n * a.cols(), a.cols()) = triangle_in(parts[n]);
    });
  }

  /// Under 2 where cutting does not pay.
  static Eigen::Index count(const MatrixXd& a) {
    if (a.size() * a.cols() < 3'000'000) return 1;
    return std::min<Eigen::Index>(a.rows() / (12 * a.cols()), 4) * 2;
  }

  [[nodiscard]] Eigen::Index first_row(Eigen::Index n) const {
    return n * rows / std::ssize(parts);
  }

  Eigen::Index rows;
  std::vector<MatrixXd> parts;
  std::vector<MatrixXd> blocks;
  MatrixXd stack;
};

Qr whole_qr(MatrixXd a) {
  const MatrixXd blocks = reflect(a);
  const int least = Sizes(a).least;
  return {times_q(a, blocks, MatrixXd::Identity(least, least)), triangle_in(a)};
}

}  // namespace

MatrixXd qr_triangle(MatrixXd a) {
  if (Slabs::count(a) > 1) a = Slabs(a).stack;
  reflect(a);
  return triangle_in(a);
}

Qr thin_qr(MatrixXd a) {
  if (Slabs::count(a) < 2) return whole_qr(std::move(a));
  const Slabs slabs(a);
  Qr joint = whole_qr(slabs.stack);
  parallel_for(std::ssize(slabs.parts), [&](Eigen::Index n) {
    a.middleRows(slabs.first_row(n), slabs.parts[n].rows()) =
        times_q(slabs.parts[n], slabs.blocks[n], joint.q.middleRows(n * a.cols(), a.cols()));
  });
  return {std::move(a), std::move(joint.r)};
}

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

HermitianEigen<MatrixXd> hermitian_eigen(MatrixXd a) {
  require_finite(a, "eigenvalue search");
  const Sizes n(a);
  VectorXd values(n.rows);
  std::vector<int> integer_work(3 + 5 * static_cast<std::size_t>(n.rows));
  const int integers = static_cast<int>(integer_work.size());
  with_workspace<double>("eigenvalue search", [&](double* work, int* size, int* info) {
    LAPACK_dsyevd("V", "U", &n.rows, a.data(), &n.stride, values.data(), work, size,
                  integer_work.data(), &integers, info);
  });
  return {std::move(values), std::move(a)};
}

HermitianEigen<MatrixXcd> hermitian_eigen(MatrixXcd a) {
  require_finite(a, "eigenvalue search");
  const Sizes n(a);
  VectorXd values(n.rows);
  std::vector<int> integer_work(3 + 5 * static_cast<std::size_t>(n.rows));
  const int integers = static_cast<int>(integer_work.size());
  const int reals = 1 + 5 * n.rows + 2 * n.rows * n.rows;
  VectorXd real_work(reals);
  with_workspace<std::complex<double>>("eigenvalue search", [&](auto* work, int* size, int* info) {
    LAPACK_zheevd("V", "U", &n.rows, a.data(), &n.stride, values.data(), work, size,
                  real_work.data(), &reals, integer_work.data(), &integers, info);
  });
  return {std::move(values), std::move(a)};
}

}  // namespace snpice
