#include "engine/numerics/gain.hpp"

#include <Eigen/Cholesky>
#include <cmath>

#include "engine/numerics/dense.hpp"

namespace snpice {
namespace {

Eigen::MatrixXcd gram(const Eigen::Ref<const Eigen::MatrixXcd>& s) {
  Eigen::MatrixXcd product(s.cols(), s.cols());
  product.noalias() = s.adjoint() * s;
  return product;
}

}  // namespace

double gain(const Eigen::Ref<const Eigen::MatrixXcd>& s) { return singular_values(s)(0); }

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
  const auto [squares, vectors] = hermitian_eigen(gram(s));
  const auto over = (squares.array() > level * level).count();
  const auto v = vectors.rightCols(over);
  const Eigen::VectorXd excess = 1 - level * squares.tail(over).array().rsqrt();
  const Eigen::MatrixXcd removed = (s * v) * excess.asDiagonal();
  s.noalias() -= removed * v.adjoint();
  return over > 0;
}

Eigen::MatrixXd clipped(const Eigen::MatrixXd& s, double level) {
  Eigen::MatrixXcd z = s.cast<std::complex<double>>();
  clip_gain(z, level);
  if (s == s.transpose()) return 0.5 * (z + z.transpose()).real();
  return z.real();
}

}  // namespace snpice
