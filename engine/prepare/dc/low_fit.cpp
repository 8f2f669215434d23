#include "engine/prepare/dc/low_fit.hpp"

#include <algorithm>
#include <cmath>

#include "engine/analysis/noise.hpp"
#include "engine/model/model.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/model/pole_zeros.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/qr.hpp"
#include "engine/numerics/real_view.hpp"
#include "engine/numerics/row_space.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// These bound the time: more samples average little more noise away.
constexpr Index kMostLowSamples = 120;
constexpr Index kMostLowValues = 200'000;
constexpr Index kMixtures = 6;
/// No entry counts as known better than this share of the noisiest, as an exact zero would.
constexpr double kLeastUnit = 1e-4;
/// Poles further from the band than this factor look the same wherever they are.
constexpr double kFurthestPole = 1e7;

/// The factors of a basis, with a ridge that keeps r regular where poles coincide.
Qr factors_of(const MatrixXcd& basis) {
  MatrixXd stack = MatrixXd::Zero(2 * basis.rows() + basis.cols(), basis.cols());
  stack.topRows(2 * basis.rows()) = real_view(basis);
  stack.bottomRows(basis.cols()).diagonal() = 1e-14 * real_view(basis).colwise().norm();
  Qr qr = thin_qr(std::move(stack));
  qr.q.conservativeResize(2 * basis.rows(), Eigen::NoChange);
  return qr;
}

/// The zeros of the sigma, of mean 1, that makes sigma times each response rational on `poles`.
std::vector<Complex> relocated(const MatrixXcd& basis, const Qr& qr, const MatrixXcd& responses,
                               const std::vector<Complex>& poles) {
  const Index rows = basis.rows();
  const Index n = basis.cols();
  MatrixXcd orthonormal(rows, n);
  real_view(orthonormal) = qr.q;
  MatrixXd stack(2 * rows * responses.cols(), n);
  for (Index m = 0; m < responses.cols(); ++m) {
    const MatrixXcd product = responses.col(m).asDiagonal() * orthonormal;
    stack.middleRows(2 * rows * m, 2 * rows) =
        real_view(product) - qr.q * (qr.q.transpose() * real_view(product));
  }
  const MatrixXd triangle = qr_triangle(std::move(stack));
  MatrixXd sigma = orthonormal.real().colwise().sum().transpose();
  solve_upper_transposed(triangle, sigma);
  solve_upper(triangle, sigma);
  sigma.normalize();
  solve_upper(qr.r, sigma);
  return sigma.allFinite() ? zeros_of(poles, sigma) : poles;
}

}  // namespace

LowBand::LowBand(const NetworkData& data, Index count) : ports(data.ports()) {
  const Index first = data.frequency_hz[0] == 0 ? 1 : 0;
  const Index columns = ports * (ports + 1) / 2;
  const Index most = std::clamp(kMostLowValues / columns, 4 * kMixtures, kMostLowSamples);
  // Every one of the lowest samples, and then ever fewer.
  std::vector<Index> rows(std::min(count, most));
  for (Index n = 0; n < std::ssize(rows); ++n) {
    rows[n] = first + n + std::max<Index>(count - most, 0) * n * n / (most * most);
    frequency_hz.push_back(data.frequency_hz[rows[n]]);
  }

  const VectorXd noise = typical_noise(data, first + count);
  values.resize(std::ssize(rows), columns);
  units.resize(columns);
  for (Index j = 0, e = 0; j < ports; ++j) {
    for (Index i = 0; i <= j; ++i, ++e) {
      units(e) = std::max(
          {noise(i + ports * j), noise(j + ports * i), kLeastUnit * noise.maxCoeff() + 1e-15});
      values.col(e) =
          (data.samples(i + ports * j, rows) + data.samples(j + ports * i, rows)) / (2 * units(e));
    }
  }
  // A constant shows no pole.
  const MatrixXcd moves = values.rowwise() - values.real().colwise().mean().cast<Complex>();
  const MatrixXd space = leading_row_space(real_view(moves), 2 * kMixtures);
  const MatrixXd strongest = svd(qr_triangle(real_view(moves) * space)).v;
  mixture = space * strongest.leftCols(std::min(kMixtures, strongest.cols()));
}

double LowFit::correlation() const {
  const Index steps = residual.rows() - 1;
  return (residual.topRows(steps).conjugate().cwiseProduct(residual.bottomRows(steps)))
             .sum()
             .real() /
         (residual.squaredNorm() + 1e-300);
}

bool LowFit::is_noise() const { return correlation() < 0.3; }

VectorXd LowFit::noise() const {
  const auto freedom = static_cast<double>(2 * residual.rows() - coefficients.rows() - 1);
  // A residual that runs on from sample to sample does not average out.
  const double rho = std::clamp(correlation(), 0.0, 1 - 2 / static_cast<double>(residual.rows()));
  return residual.colwise().norm() * std::sqrt(2 / freedom * (1 + rho) / (1 - rho));
}

LowFit fit_low_band(const LowBand& band, const MatrixXcd& values, std::vector<Complex> poles,
                    int steps) {
  const auto hz = std::span(band.frequency_hz).first(values.rows());
  MatrixXcd responses(values.rows(), band.mixture.cols());
  real_view(responses) = real_view(values) * band.mixture;
  responses.rowwise() -= responses.real().colwise().mean().cast<Complex>();
  LowFit fit;
  Qr best;
  double least = 0;
  for (int step = 0;; ++step) {
    const MatrixXcd basis = pole_basis(poles, hz);
    const Qr qr = factors_of(basis);
    const double error =
        (real_view(responses) - qr.q * (qr.q.transpose() * real_view(responses))).norm();
    const bool settled = step > 1 && std::abs(error - least) < 1e-3 * least;
    if (step == 0 || error < least) std::tie(least, fit.poles, best) = std::tuple(error, poles, qr);
    if (step == steps || poles.empty() || settled) break;
    poles = relocated(basis, qr, responses, poles);
    for (Complex& pole : poles) {
      pole *= std::min(1.0, kFurthestPole * kTwoPi * hz.back() / std::abs(pole));
      // One in the band may be unstable, to follow data that is smooth but not quite causal.
      if (std::abs(pole) > kTwoPi * hz.front()) continue;
      pole.real(-std::max(std::abs(pole.real()), kTwoPi * hz.front() / kFurthestPole));
    }
  }
  fit.coefficients = best.q.transpose() * real_view(values);
  fit.residual = values;
  real_view(fit.residual) -= best.q * fit.coefficients;
  solve_upper(best.r, fit.coefficients);
  return fit;
}

LowFit with_other_noise(const LowBand& band, const LowFit& fit, std::mt19937& random) {
  MatrixXcd values = band.values - fit.residual;
  const VectorXd noise = fit.noise() / std::numbers::sqrt2;
  for (Index e = 0; e < values.cols(); ++e) {
    // Random signs serve as well as Gaussian noise, and are the same with every C++ library.
    for (double& part : real_view(values).col(e)) part += random() % 2 == 0 ? noise(e) : -noise(e);
  }
  return fit_low_band(band, values, fit.poles, 2);
}

}  // namespace snpice
