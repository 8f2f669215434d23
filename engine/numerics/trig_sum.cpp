#include "engine/numerics/trig_sum.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "engine/core/parallel.hpp"
#include "engine/numerics/fft.hpp"
#include "engine/numerics/vectorized.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using std::numbers::pi;

constexpr Index kReach = TrigSum::kWidth / 2;
constexpr double kShape = 1.5 * pi;  // For a grid twice as fine.

/// The window, `u` grid steps from its centre.
double window(double u) {
  const double root = std::sqrt(std::max(kReach * kReach - u * u, 1e-9));
  const double growth = std::exp(kShape * root);
  return (growth - 1 / growth) / (2 * pi * root);
}

constexpr int kDegree = 15;
constexpr Index kWindowPacks = whole_packs(TrigSum::kWidth) / kPack;
using WindowSeries = Eigen::Matrix<double, kWindowPacks * kPack, kDegree + 1>;

/// For each weight of a stencil, its Chebyshev series in the point's place between two bins.
WindowSeries window_series() {
  WindowSeries series = WindowSeries::Zero();
  for (int node = 0; node <= kDegree; ++node) {
    const double angle = pi * (node + 0.5) / (kDegree + 1);
    for (int i = 0; i < TrigSum::kWidth; ++i) {
      const double value = window((1 + std::cos(angle)) / 2 + kReach - 1 - i) / (kDegree + 1);
      for (int n = 0; n <= kDegree; ++n)
        series(i, n) += (n > 0 ? 2 : 1) * value * std::cos(n * angle);
    }
  }
  return series;
}

/// The sum of the series at `t`, from -1 to 1.
SNPICE_VECTORIZED
void sum_series(const double* series, double t, double* weights) {
  Pack sums[kWindowPacks] =
      {};  // NOLINT(modernize-avoid-c-arrays): std::array drops the attributes.
  double before = t;
  double term = 1;
  for (int n = 0; n <= kDegree; ++n) {
#pragma GCC unroll 4
    for (int m = 0; m < kWindowPacks; ++m) sums[m] += term * packs(series)[n * kWindowPacks + m];
    before = std::exchange(term, 2 * t * term - before);
  }
  std::memcpy(weights, sums, TrigSum::kWidth * sizeof(double));
}

/// The Bessel function I0 above 30, by its asymptotic series. The library's is 20 times slower.
double large_bessel_i0(double x) {
  const double step = 1 / (8 * x);
  double sum = 1;
#pragma GCC unroll 16
  for (int k = 16; k > 0; --k) sum = 1 + sum * (step * ((2.0 * k - 1) * (2.0 * k - 1) / k));
  return sum * std::exp(x) / std::sqrt(kTwoPi * x);
}

}  // namespace

TrigSum::TrigSum(Index length)
    : size_(fast_fft_size(std::max(2 * length, 8 * kReach))),
      middle_(length / 2),
      correction_(length) {
  for (Index n = 0; n <= middle_ && n < length; ++n) {
    const double angle = kTwoPi * static_cast<double>(n - middle_) / static_cast<double>(size_);
    correction_(n) = 1 / large_bessel_i0(kReach * std::sqrt(kShape * kShape - angle * angle));
    if (2 * middle_ - n < length) correction_(2 * middle_ - n) = correction_(n);
  }
}

TrigSum::Stencil TrigSum::stencil(double x) const {
  x -= std::round(x);
  const double position = std::abs(x) * static_cast<double>(size_);
  const double below = std::floor(position);
  // The table starts kReach bins below zero.
  Stencil at{.first = static_cast<Index>(below) + 1,
             .mirrored = x < 0,
             .phase = std::polar(1.0, -kTwoPi * std::abs(x) * static_cast<double>(middle_)),
             .weights = {}};
  static const WindowSeries series = window_series();
  sum_series(series.data(), 2 * (position - below) - 1, at.weights.data());
  return at;
}

std::vector<TrigSum::Stencil> TrigSum::stencils(std::span<const double> frequency_hz,
                                                double spacing_s) const {
  std::vector<Stencil> all(frequency_hz.size());
  parallel_for(std::ssize(all), 512,
               [&](Index k) { all[k] = stencil(frequency_hz[k] * spacing_s); });
  return all;
}

Eigen::VectorXcd TrigSum::table(const Eigen::Ref<const Eigen::VectorXd>& c, Index first) const {
  Eigen::VectorXd grid = Eigen::VectorXd::Zero(size_);
  for (Index n = 0; n < c.size(); ++n) grid(slot(first + n)) = c(n) * correction_(first + n);
  const Eigen::VectorXcd bins = real_fft(grid, size_);
  Eigen::VectorXcd padded(bins.size() + 2 * kReach);
  padded << bins.segment(1, kReach).reverse().conjugate(), bins,
      bins.segment(size_ / 2 - kReach, kReach).reverse().conjugate();
  return padded;
}

Eigen::VectorXd TrigSum::adjoint(const std::vector<Stencil>& at,
                                 const Eigen::Ref<const Eigen::VectorXcd>& values, Index first,
                                 Index count) const {
  const Index half = size_ / 2;
  Eigen::VectorXcd padded = Eigen::VectorXcd::Zero(half + 1 + 2 * kReach);
  for (Index k = 0; k < values.size(); ++k) {
    const Stencil& point = at[k];
    const Complex value = (point.mirrored ? std::conj(values(k)) : values(k)) * conj(point.phase);
    const Eigen::Array2d parts(value.real(), value.imag());
    Eigen::Map<Eigen::Array<double, 2, kWidth>> near(
        reinterpret_cast<double*>(&padded(point.first)));
#pragma GCC unroll 14
    for (int i = 0; i < kWidth; ++i) near.col(i) += point.weights[i] * parts;
  }
  Eigen::VectorXcd bins = padded.segment(kReach, half + 1);
  bins.segment(1, kReach) += padded.head(kReach).reverse().conjugate();
  bins.segment(half - kReach, kReach) += padded.tail(kReach).reverse().conjugate();
  // The inverse transform counts every bin twice but the two at the ends.
  bins(0) = 2 * bins(0).real();
  bins(half) = 2 * bins(half).real();
  const Eigen::VectorXd grid = inverse_real_fft(bins);
  Eigen::VectorXd c(count);
  for (Index n = 0; n < count; ++n) {
    c(n) = static_cast<double>(half) * grid(slot(first + n)) * correction_(first + n);
  }
  return c;
}

}  // namespace snpice
