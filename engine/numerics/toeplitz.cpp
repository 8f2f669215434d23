#include "engine/numerics/toeplitz.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "engine/core/error.hpp"
#include "engine/numerics/fft.hpp"
#include "engine/numerics/vectorized.hpp"

namespace snpice {
namespace {

/// One step of Durbin's recursion, on `a` and its mirror image. Returns the dot product of the new
/// mirror image with `column`, which the next step needs.
SNPICE_VECTORIZED
double durbin_step(Eigen::Index count, double reflection, double* __restrict a,
                   double* __restrict mirrored, const double* __restrict column) {
  constexpr Eigen::Index kLanes = 16;
  std::array<double, kLanes> sums{};
  const auto step = [&](Eigen::Index i, double& sum) {
    const double image = mirrored[i] + reflection * a[i];
    a[i] += reflection * mirrored[i];
    mirrored[i] = image;
    sum += image * column[i];
  };
  Eigen::Index i = 0;
  for (; i + kLanes <= count; i += kLanes) {
#pragma GCC unroll 16
    for (Eigen::Index lane = 0; lane < kLanes; ++lane) step(i + lane, sums[lane]);
  }
  for (; i < count; ++i) step(i, sums[0]);
  return std::reduce(sums.begin(), sums.end());
}

}  // namespace

ToeplitzSolver::ToeplitzSolver(const Eigen::VectorXd& first_column)
    : fft_size_(fast_fft_size(2 * first_column.size())) {
  const Eigen::Index n = first_column.size();
  // The mirror image of a is kept too, at the end of its vector, so that every loop runs forwards.
  Eigen::VectorXd a = Eigen::VectorXd::Unit(n, 0);
  Eigen::VectorXd mirrored = Eigen::VectorXd::Unit(n, n - 1);
  double error = first_column(0);
  Eigen::VectorXd shifted = Eigen::VectorXd::Zero(n);
  shifted.head(n - 1) = first_column.tail(n - 1);
  double product = shifted(0);
  for (Eigen::Index m = 1; m < n && error > 0; ++m) {
    const double reflection = -product / error;
    product = durbin_step(m + 1, reflection, a.data(), &mirrored(n - 1 - m), shifted.data());
    error *= 1 - reflection * reflection;
  }
  if (!(error > 0)) throw Error("the taps' normal equations are singular");
  Eigen::VectorXd r = Eigen::VectorXd::Zero(n);
  r.tail(n - 1) = mirrored.head(n - 1);
  forward_ = real_fft(a / std::sqrt(error), fft_size_);
  backward_ = real_fft(r / std::sqrt(error), fft_size_);
}

Eigen::VectorXd ToeplitzSolver::solve(const Eigen::VectorXd& b) const {
  const Eigen::VectorXcd spectrum = real_fft(b, fft_size_);
  const auto times_gram = [&](const Eigen::VectorXcd& v) -> Eigen::VectorXcd {
    const Eigen::VectorXd correlated = inverse_real_fft(v.conjugate().cwiseProduct(spectrum));
    return v.cwiseProduct(real_fft(correlated.head(b.size()), fft_size_));
  };
  return inverse_real_fft(times_gram(forward_) - times_gram(backward_)).head(b.size());
}

}  // namespace snpice
