#include "engine/numerics/gain.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <cmath>

#include "engine/numerics/dense.hpp"

namespace snpice {
namespace {

/// Up to this size, a call to LAPACK costs more than its arithmetic.
constexpr int kSmall = 6;
using Small =
    Eigen::Matrix<std::complex<double>, Eigen::Dynamic, Eigen::Dynamic, 0, kSmall, kSmall>;

Eigen::MatrixXcd gram(const Eigen::Ref<const Eigen::MatrixXcd>& s) {
  Eigen::MatrixXcd product(s.cols(), s.cols());
  if (s.cols() <= kSmall) {
    product = s.adjoint().lazyProduct(s);
  } else {
    product.noalias() = s.adjoint() * s;
  }
  return product;
}

template <class Matrix, class Squares, class Vectors>
bool remove_excess(Eigen::Ref<Eigen::MatrixXcd>& s, const Squares& squares, const Vectors& vectors,
                   double level) {
  const auto over = (squares.array() > level * level).count();
  const auto v = vectors.rightCols(over);
  Matrix removed = s * v;
  removed *= (1 - level * squares.tail(over).array().rsqrt()).matrix().asDiagonal();
  s.noalias() -= removed * v.adjoint();
  return over > 0;
}

}  // namespace

double gain(const Eigen::Ref<const Eigen::MatrixXcd>& s) {
  if (s.cols() > kSmall || !s.allFinite()) return singular_values(s)(0);
  const Eigen::SelfAdjointEigenSolver<Small> solver{Small(gram(s)), Eigen::EigenvaluesOnly};
  return std::sqrt(solver.eigenvalues().maxCoeff());
}

GainTest::GainTest(const Eigen::Ref<const Eigen::MatrixXcd>& s)
    : gram_(gram(s)),
      row_sum_(gram_.cwiseAbs2().cwiseSqrt().colwise().sum().maxCoeff<Eigen::PropagateNaN>()) {}

bool GainTest::under(double level) const {
  if (level <= 0 || !std::isfinite(row_sum_)) return false;
  if (row_sum_ <= level * level) return true;
  Eigen::MatrixXcd slack = -gram_;
  slack.diagonal().array() += level * level;
  return Eigen::LLT<Eigen::Ref<Eigen::MatrixXcd>>(slack).info() == Eigen::Success;
}

bool clip_gain(Eigen::Ref<Eigen::MatrixXcd> s, double level) {
  if (GainTest(s).under(level)) return false;
  if (s.cols() <= kSmall && s.allFinite()) {
    const Eigen::SelfAdjointEigenSolver<Small> solver{Small(gram(s))};
    return remove_excess<Small>(s, solver.eigenvalues(), solver.eigenvectors(), level);
  }
  const auto [squares, vectors] = hermitian_eigen(gram(s));
  return remove_excess<Eigen::MatrixXcd>(s, squares, vectors, level);
}

Eigen::MatrixXd clipped(const Eigen::MatrixXd& s, double level) {
  Eigen::MatrixXcd z = s.cast<std::complex<double>>();
  clip_gain(z, level);
  if (s == s.transpose()) return 0.5 * (z + z.transpose()).real();
  return z.real();
}

}  // namespace snpice
