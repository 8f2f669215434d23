#include "engine/transient/admittance.hpp"

#include <cmath>

#include "engine/core/error.hpp"
#include "engine/numerics/dense.hpp"

namespace snpice {
namespace {

constexpr double kLoss = 4e-8;
constexpr double kLeakSiemens = 1e-12;
// A little more than the rounding in a row of Y, which could otherwise make the port active.
constexpr double kRelativeLeak = 4e-15;

template <class Matrix>
NodalForm<Matrix> convert(const Matrix& scattering, std::span<const double> reference_ohms) {
  const Matrix identity = Matrix::Identity(scattering.rows(), scattering.cols());
  NodalForm<Matrix> form;
  auto inverse = solve(Matrix(identity + scattering), identity);
  if (!inverse || !(inverse->squaredNorm() < 1 / (9 * kLoss * kLoss))) {
    form.shrink = 1 - kLoss;
    inverse = solve(Matrix(identity + form.shrink * scattering), identity);
  }
  if (!inverse || !std::isfinite(inverse->squaredNorm())) {
    throw Error("the model has no finite admittance");
  }
  form.wave_gain = std::move(*inverse);
  form.admittance = 2 * form.wave_gain - identity;
  for (Eigen::Index i = 0; i < identity.rows(); ++i) {
    form.admittance.row(i) /= reference_ohms[i];
    form.admittance(i, i) += kLeakSiemens + kRelativeLeak * std::abs(form.admittance(i, i));
  }
  return form;
}

}  // namespace

NodalForm<Eigen::MatrixXd> nodal_form(const Eigen::MatrixXd& scattering,
                                      std::span<const double> reference_ohms) {
  return convert(scattering, reference_ohms);
}

Eigen::MatrixXcd admittance_of(Eigen::MatrixXcd scattering,
                               std::span<const double> reference_ohms) {
  for (Eigen::Index j = 0; j < scattering.cols(); ++j) {
    for (Eigen::Index i = 0; i < scattering.rows(); ++i) {
      scattering(i, j) *= std::sqrt(reference_ohms[i] / reference_ohms[j]);
    }
  }
  return convert(scattering, reference_ohms).admittance;
}

}  // namespace snpice
