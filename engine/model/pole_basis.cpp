#include "engine/model/pole_basis.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/core/parallel.hpp"
#include "engine/model/model.hpp"
#include "engine/numerics/vectorized.hpp"

namespace snpice {
namespace {

/// 1 / (j omega - pole).
SNPICE_INLINED Complex fraction(double omega, Complex pole) {
  const double along = pole.imag() - omega;
  const double scale = 1 / (pole.real() * pole.real() + along * along);
  return {-pole.real() * scale, along * scale};
}

/// Writes the one or two columns of `pole`, as pairs of real and imaginary parts.
SNPICE_VECTORIZED
void fill_columns(Complex pole, Eigen::Index rows, const double* frequency_hz,
                  double* __restrict first) {
  if (pole.imag() == 0) {
    for (Eigen::Index k = 0; k < rows; ++k) {
      const Complex value = fraction(kTwoPi * frequency_hz[k], pole);
      first[2 * k] = value.real();
      first[2 * k + 1] = value.imag();
    }
    return;
  }
  double* __restrict second = first + 2 * rows;
  for (Eigen::Index k = 0; k < rows; ++k) {
    const Complex upper = fraction(kTwoPi * frequency_hz[k], pole);
    const Complex lower = fraction(kTwoPi * frequency_hz[k], std::conj(pole));
    first[2 * k] = upper.real() + lower.real();
    first[2 * k + 1] = upper.imag() + lower.imag();
    second[2 * k] = lower.imag() - upper.imag();
    second[2 * k + 1] = upper.real() - lower.real();
  }
}

}  // namespace

Eigen::MatrixXcd pole_basis(const std::vector<Complex>& poles,
                            std::span<const double> frequency_hz) {
  const auto rows = std::ssize(frequency_hz);
  Eigen::MatrixXcd basis(rows, order(poles) + 1);
  const auto fill = [&](Eigen::Index begin, Eigen::Index end) {
    Eigen::Index column = 0;
    for (Eigen::Index k = 0; k < end; column += poles[k++].imag() == 0 ? 1 : 2) {
      if (k < begin) continue;
      fill_columns(poles[k], rows, frequency_hz.data(),
                   reinterpret_cast<double*>(basis.data() + rows * column));
    }
  };
  parallel_ranges(std::ssize(poles), 1 + 8000 / (rows + 1), std::ref(fill));
  basis.rightCols<1>().setOnes();
  return basis;
}

Eigen::VectorXd pack(const std::vector<Complex>& poles, const std::vector<Complex>& residues,
                     double constant) {
  Eigen::VectorXd packed(order(poles) + 1);
  Eigen::Index at = 0;
  for (std::size_t k = 0; k < poles.size(); ++k) {
    packed(at++) = residues[k].real();
    if (poles[k].imag() != 0) packed(at++) = residues[k].imag();
  }
  packed(at) = constant;
  return packed;
}

std::vector<Complex> unpack(const std::vector<Complex>& poles, const Eigen::VectorXd& packed) {
  std::vector<Complex> residues(poles.size());
  Eigen::Index at = 0;
  for (std::size_t k = 0; k < poles.size(); ++k) {
    residues[k].real(packed(at++));
    if (poles[k].imag() != 0) residues[k].imag(packed(at++));
  }
  return residues;
}

double feature_width_hz(const std::vector<Complex>& poles, double frequency_hz) {
  double square = std::numeric_limits<double>::infinity();
  for (const Complex pole : poles) {
    const double along = kTwoPi * frequency_hz - pole.imag();
    square = std::min(square, along * along + pole.real() * pole.real());
  }
  return std::sqrt(square) / kTwoPi;
}

std::vector<double> resolving_grid(const std::vector<Complex>& poles, double top_hz,
                                   double fraction) {
  std::vector<double> grid{0};
  while (grid.back() < top_hz) {
    const double at = grid.back();
    const double step = std::max(fraction * feature_width_hz(poles, at), 1e-14 * at + 1e-300);
    grid.push_back(std::min(top_hz, at + step));
  }
  return grid;
}

double fastest_pole_hz(const std::vector<Complex>& poles) {
  double fastest = 0;
  for (const Complex pole : poles) fastest = std::max(fastest, std::abs(pole));
  return fastest / kTwoPi;
}

}  // namespace snpice
