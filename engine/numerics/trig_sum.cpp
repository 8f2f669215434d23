#include "engine/numerics/trig_sum.hpp"

#include <algorithm>
#include <cmath>

#include "engine/core/parallel.hpp"
#include "engine/numerics/fft.hpp"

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

}  // namespace

TrigSum::TrigSum(Index length)
    : size_(fast_fft_size(std::max(2 * length, 8 * kReach))),
      middle_(length / 2),
      correction_(length) {
  for (Index n = 0; n <= middle_ && n < length; ++n) {
    const double angle = kTwoPi * static_cast<double>(n - middle_) / static_cast<double>(size_);
    correction_(n) = 1 / std::cyl_bessel_i(0, kReach * std::sqrt(kShape * kShape - angle * angle));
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
  for (int i = 0; i < kWidth; ++i) at.weights[i] = window(position - below + kReach - 1 - i);
  return at;
}

std::vector<TrigSum::Stencil> TrigSum::stencils(std::span<const double> frequency_hz,
                                                double spacing_s) const {
  std::vector<Stencil> all(frequency_hz.size());
  parallel_ranges(std::ssize(all), 2048, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) all[k] = stencil(frequency_hz[k] * spacing_s);
  });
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
    for (int i = 0; i < kWidth; ++i) padded(point.first + i) += point.weights[i] * value;
  }
  Eigen::VectorXcd bins = padded.segment(kReach, half + 1);
  bins.segment(1, kReach) += padded.head(kReach).reverse().conjugate();
  bins.segment(half - kReach, kReach) += padded.tail(kReach).reverse().conjugate();
  // The inverse transform counts every bin twice but the two at the ends.
  bins(0) = 2 * bins(0).real();
  bins(half) = 2 * bins(half).real();
  const Eigen::VectorXd grid = inverse_real_fft(bins) * static_cast<double>(half);
  Eigen::VectorXd c(count);
  for (Index n = 0; n < count; ++n) c(n) = grid(slot(first + n)) * correction_(first + n);
  return c;
}

}  // namespace snpice
