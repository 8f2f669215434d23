// What the calls to LAPACK share. Only sources in this folder include it.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <complex>
#include <string>

#include "engine/core/error.hpp"

// NOLINTBEGIN(readability-identifier-naming): LAPACK's header asks for these names.
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
// NOLINTEND(readability-identifier-naming)
#include <lapack.h>

namespace snpice::lapack {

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

inline void require_success(int info, const char* what) {
  if (info != 0) throw Error(std::string("the ") + what + " did not converge");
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
  require_success(info, what);
}

}  // namespace snpice::lapack
