#include "engine/numerics/gain.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>

#include "engine/core/types.hpp"
#include "engine/numerics/dense.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;

/// Up to this size, a call to LAPACK costs more than its arithmetic.
constexpr int kSmall = 8;
using Small = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, 0, kSmall, kSmall>;

/// S* S, in its upper triangle.
MatrixXcd gram_of(const Eigen::Ref<const MatrixXcd>& s) {
  if (s.cols() > kSmall) return hermitian_square(s);
  MatrixXcd product(s.cols(), s.cols());
  for (Index j = 0; j < s.cols(); ++j) {
    for (Index i = 0; i <= j; ++i) {
      Complex sum = 0;
      for (Index k = 0; k < s.rows(); ++k) sum += std::conj(s(k, i)) * s(k, j);
      product(j, i) = std::conj(sum);
      product(i, j) = sum;
    }
  }
  return product;
}

/// Whether every eigenvalue of a small `gram` is under `limit`: limit I - gram = U* D U with D > 0.
bool small_is_under(const MatrixXcd& gram, double limit) {
  std::array<double, kSmall> inverse_pivots{};
  std::array<double, 2 * kSmall * kSmall> room;  // Complex numbers would all be set to zero first.
  Eigen::Map<MatrixXcd> rows(reinterpret_cast<Complex*>(room.data()), gram.rows(), gram.cols());
  for (Index j = 0; j < gram.cols(); ++j) {
    double pivot = limit - gram(j, j).real();
    for (Index i = 0; i < j; ++i) {
      Complex sum = -gram(i, j);
      for (Index k = 0; k < i; ++k) sum -= std::conj(rows(k, i)) * rows(k, j) * inverse_pivots[k];
      rows(i, j) = sum;
      pivot -= std::norm(sum) * inverse_pivots[i];
    }
    if (!(pivot > 0)) return false;
    inverse_pivots[j] = 1 / pivot;
  }
  return true;
}

}  // namespace

double gain(const Eigen::Ref<const MatrixXcd>& s) { return GainTest(s).gain(); }

GainTest::GainTest(const Eigen::Ref<const MatrixXcd>& s) : gram_(gram_of(s)) {
  // A squared gain is at least any diagonal entry, and at most their sum.
  for (const Complex entry : gram_.diagonal()) {
    known_under_ += entry.real();
    known_over_ = std::max(known_over_, entry.real());
  }
}

bool GainTest::under(double level) {
  const double limit = level * level;
  if (level <= 0 || !std::isfinite(known_under_)) return false;
  if (limit >= known_under_) return true;
  if (limit <= known_over_) return false;
  bool is_under = false;
  if (gram_.cols() <= kSmall) {
    is_under = small_is_under(gram_, limit);
  } else {
    MatrixXcd slack = -gram_;
    slack.diagonal().array() += limit;
    is_under = is_positive_definite(std::move(slack));
  }
  (is_under ? known_under_ : known_over_) = limit;
  return is_under;
}

double GainTest::gain() const {
  if (gram_.cols() > kSmall || !gram_.allFinite()) {
    return std::sqrt(hermitian_eigenvalues(gram_).maxCoeff());
  }
  const Eigen::SelfAdjointEigenSolver<Small> solver{Small(gram_), Eigen::EigenvaluesOnly};
  return std::sqrt(solver.eigenvalues()(gram_.cols() - 1));
}

bool clip_gain(Eigen::Ref<MatrixXcd> s, double level) {
  GainTest test(s);
  if (test.under(level)) return false;
  if (s.cols() > kSmall || !s.allFinite()) {
    const auto [squares, v] = eigenpairs_above(test.gram(), level * level);
    const MatrixXcd removed = (s * v) * (1 - level * squares.array().rsqrt()).matrix().asDiagonal();
    s.noalias() -= removed * v.adjoint();
    return squares.size() > 0;
  }
  const Eigen::SelfAdjointEigenSolver<Small> solver{Small(test.gram())};
  Index k = s.cols() - 1;
  for (; k >= 0 && solver.eigenvalues()(k) > level * level; --k) {
    const auto v = solver.eigenvectors().col(k);
    const double share = 1 - level / std::sqrt(solver.eigenvalues()(k));
    for (Index i = 0; i < s.rows(); ++i) {
      Complex image = 0;
      for (Index j = 0; j < s.cols(); ++j) image += s(i, j) * v(j);
      for (Index j = 0; j < s.cols(); ++j) s(i, j) -= share * image * std::conj(v(j));
    }
  }
  return k < s.cols() - 1;
}

Eigen::MatrixXd clipped(const Eigen::MatrixXd& s, double level) {
  MatrixXcd z = s.cast<Complex>();
  clip_gain(z, level);
  if (s == s.transpose()) return 0.5 * (z + z.transpose()).real();
  return z.real();
}

}  // namespace snpice
