// The Hermitian matrices of dense.hpp.
#include <cblas.h>

#include <limits>
#include <vector>

#include "engine/core/types.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/lapack_calls.hpp"

namespace snpice {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using lapack::require_finite;
using lapack::Sizes;
using lapack::with_workspace;

constexpr const char* kEigenvalueSearch = "eigenvalue search";

/// a = Q T Q*, where T is real and tridiagonal.
struct Tridiagonal {
  explicit Tridiagonal(MatrixXcd a)
      : n(a), reflections(std::move(a)), factors(n.stride), diagonal(n.rows), beside(n.stride) {
    require_finite(reflections, kEigenvalueSearch);
    with_workspace<Complex>(kEigenvalueSearch, [&](auto* work, int* size, int* info) {
      LAPACK_zhetrd("U", &n.rows, reflections.data(), &n.stride, diagonal.data(), beside.data(),
                    factors.data(), work, size, info);
    });
  }

  /// The eigenvalues above `limit` are as many as the positive pivots of T - limit I.
  [[nodiscard]] int count_above(double limit) const {
    int count = 0;
    double pivot = 1;
    for (int k = 0; k < n.rows; ++k) {
      pivot = diagonal(k) - limit - (k > 0 ? beside(k - 1) * beside(k - 1) / pivot : 0);
      if (pivot == 0) pivot = -1e-150;
      if (pivot > 0) ++count;
    }
    return count;
  }

  /// T's largest `count` eigenpairs. A few are quicker to find one by one, which may fail.
  [[nodiscard]] HermitianEigen<MatrixXd> largest(int count) const {
    VectorXd d = diagonal;
    VectorXd e = beside;
    VectorXd values(n.rows);
    MatrixXd vectors(n.rows, n.rows);
    VectorXd work(18 * n.rows + n.rows * n.rows + 1);
    std::vector<int> integer_work(10 * n.rows + 3);
    const int size = static_cast<int>(work.size());
    const int integers = static_cast<int>(integer_work.size());
    int info = 0;
    if (4 * count <= n.rows) {
      const int first = n.rows - count + 1;
      const double unused = 0;
      std::vector<int> supports(2 * static_cast<std::size_t>(count));
      int found = 0;
      int relative = 0;
      LAPACK_dstemr("V", "I", &n.rows, d.data(), e.data(), &unused, &unused, &first, &n.rows,
                    &found, values.data(), vectors.data(), &n.stride, &count, supports.data(),
                    &relative, work.data(), &size, integer_work.data(), &integers, &info);
      if (info == 0 && found == count) return {values.head(count), vectors.leftCols(count)};
      d = diagonal;
      e = beside;
    }
    LAPACK_dstedc("I", &n.rows, d.data(), e.data(), vectors.data(), &n.stride, work.data(), &size,
                  integer_work.data(), &integers, &info);
    lapack::require_success(info, kEigenvalueSearch);
    return {d.tail(count), vectors.rightCols(count)};
  }

  [[nodiscard]] MatrixXcd times_q(MatrixXcd x) {
    const Sizes sides(x);
    with_workspace<Complex>(kEigenvalueSearch, [&](auto* work, int* size, int* info) {
      LAPACK_zunmtr("L", "U", "N", &n.rows, &sides.columns, reflections.data(), &n.stride,
                    factors.data(), x.data(), &n.stride, work, size, info);
    });
    return x;
  }

  Sizes n;
  MatrixXcd reflections;
  Eigen::VectorXcd factors;
  VectorXd diagonal;
  VectorXd beside;
};

}  // namespace

MatrixXcd hermitian_square(const Eigen::Ref<const MatrixXcd>& a) {
  const Sizes n(a);
  MatrixXcd product = MatrixXcd::Zero(a.cols(), a.cols());
  if (n.least == 0) return product;
  cblas_zherk(CblasColMajor, CblasUpper, CblasConjTrans, n.columns, n.rows, 1, a.data(),
              static_cast<int>(a.outerStride()), 0, product.data(), n.columns);
  return product;
}

bool is_positive_definite(MatrixXcd a) {
  const Sizes n(a);
  int info = 0;
  LAPACK_zpotrf("U", &n.rows, a.data(), &n.stride, &info);
  return info == 0;
}

VectorXd hermitian_eigenvalues(MatrixXcd a) {
  Tridiagonal t(std::move(a));
  int info = 0;
  LAPACK_dsterf(&t.n.rows, t.diagonal.data(), t.beside.data(), &info);
  lapack::require_success(info, kEigenvalueSearch);
  return std::move(t.diagonal);
}

HermitianEigen<MatrixXcd> eigenpairs_above(MatrixXcd a, double limit) {
  Tridiagonal t(std::move(a));
  const int count = t.count_above(limit);
  if (count == 0) return {{}, MatrixXcd(t.n.rows, 0)};
  auto [values, vectors] = t.largest(count);
  return {std::move(values), t.times_q(vectors.cast<Complex>())};
}

HermitianEigen<MatrixXcd> hermitian_eigen(MatrixXcd a) {
  return eigenpairs_above(std::move(a), -std::numeric_limits<double>::infinity());
}

HermitianEigen<MatrixXd> hermitian_eigen(MatrixXd a) {
  require_finite(a, kEigenvalueSearch);
  const Sizes n(a);
  VectorXd values(n.rows);
  std::vector<int> integer_work(3 + 5 * static_cast<std::size_t>(n.rows));
  const int integers = static_cast<int>(integer_work.size());
  with_workspace<double>(kEigenvalueSearch, [&](double* work, int* size, int* info) {
    LAPACK_dsyevd("V", "U", &n.rows, a.data(), &n.stride, values.data(), work, size,
                  integer_work.data(), &integers, info);
  });
  return {std::move(values), std::move(a)};
}

}  // namespace snpice
