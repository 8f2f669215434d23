#include "engine/model/pole_zeros.hpp"

#include <algorithm>
#include <cmath>

#include "engine/model/pole_basis.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/rational_zeros.hpp"

namespace snpice {

std::vector<Complex> zeros_of(const std::vector<Complex>& poles,
                              const Eigen::VectorXd& coefficients) {
  const Eigen::Index n = coefficients.size() - 1;
  const double constant = std::copysign(std::max(std::abs(coefficients(n)), 1e-8), coefficients(n));
  if (auto zeros = rational_zeros(poles, unpack(poles, coefficients), constant))
    return std::move(*zeros);
  Eigen::MatrixXd a = Eigen::MatrixXd::Zero(n, n);
  Eigen::Index at = 0;
  for (const Complex pole : poles) {
    const Eigen::Index size = pole.imag() == 0 ? 1 : 2;
    a.row(at) = coefficients.head(n) * (-static_cast<double>(size) / constant);
    a(at, at) += pole.real();
    if (size == 2) {
      a(at, at + 1) += pole.imag();
      a(at + 1, at) = -pole.imag();
      a(at + 1, at + 1) = pole.real();
    }
    at += size;
  }
  std::vector<Complex> zeros;
  for (const Complex zero : eigenvalues(std::move(a))) {
    if (zero.imag() >= 0) zeros.push_back(zero);
  }
  return zeros;
}

}  // namespace snpice
