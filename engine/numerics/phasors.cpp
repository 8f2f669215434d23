#include "engine/numerics/phasors.hpp"

#include <cmath>

#include "engine/core/types.hpp"
#include "engine/numerics/vectorized.hpp"

namespace snpice {
namespace {

/// Whole cycles are dropped exactly. What is left, over 4, is small enough for Taylor's series,
/// and two squarings restore it.
SNPICE_VECTORIZED
void fill_phasors(Eigen::Index count, const double* x, double scale, double* __restrict out) {
  for (Eigen::Index k = 0; k < count; ++k) {
    const double cycles = x[k] * scale;
    const double angle = (std::nearbyint(cycles) - cycles) * (kTwoPi / 4);
    const double square = angle * angle;
    double cosine = 1;
    double sine = 1;
#pragma GCC unroll 8
    for (int n = 16; n > 0; n -= 2) {
      cosine = 1 - cosine * (square * (1.0 / (n * (n - 1))));
      sine = 1 - sine * (square * (1.0 / (n * (n + 1))));
    }
    sine *= angle;
    const double re = (cosine - sine) * (cosine + sine);
    const double im = 2 * cosine * sine;
    out[2 * k] = (re - im) * (re + im);
    out[2 * k + 1] = 2 * re * im;
  }
}

}  // namespace

Eigen::VectorXcd delay_factors(std::span<const double> x, double scale) {
  Eigen::VectorXcd factors(x.size());
  fill_phasors(factors.size(), x.data(), scale, reinterpret_cast<double*>(factors.data()));
  return factors;
}

}  // namespace snpice
