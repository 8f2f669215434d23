#include "engine/numerics/rational_zeros.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/numerics/vectorized.hpp"

namespace snpice {
namespace {

constexpr int kMostSweeps = 60;
constexpr double kSettledStep = 1e-10;
constexpr double kRealSlope = 1e-7;

/// Fills the last vector, and stands in for a point that a sum leaves out.
constexpr double kFarAway = 1e100;

/// Complex numbers, split for vector instructions.
struct SplitPoints {
  SplitPoints(const std::vector<Complex>& points, double filler)
      : re(whole_packs(std::ssize(points)), filler), im(re.size()) {
    for (std::size_t k = 0; k < points.size(); ++k) set(k, points[k]);
  }
  [[nodiscard]] Complex get(std::size_t k) const { return {re[k], im[k]}; }
  void set(std::size_t k, Complex value) {
    re[k] = value.real();
    im[k] = value.imag();
  }
  std::vector<double> re;
  std::vector<double> im;
};

struct FractionSums {
  Complex value;   ///< f - d.
  Complex slope;   ///< f'.
  Complex pull;    ///< The sum of 1 / (z - p_k), less that of 1 / (z - z_k).
  double squares;  ///< Of the terms of f.
};

SNPICE_VECTORIZED
FractionSums sums_at(Complex z, const SplitPoints& poles, const SplitPoints& residues,
                     const SplitPoints& zeros) {
  Pack value_re{};
  Pack value_im{};
  Pack slope_re{};
  Pack slope_im{};
  Pack pull_re{};
  Pack pull_im{};
  Pack squares{};
  for (std::size_t k = 0; k < poles.re.size(); k += kPack) {
    Pack re = z.real() - *packs(&poles.re[k]);
    Pack im = *packs(&poles.im[k]) - z.imag();
    const Pack scale = 1 / (re * re + im * im);
    re *= scale;
    im *= scale;
    const Pack term_re = *packs(&residues.re[k]) * re - *packs(&residues.im[k]) * im;
    const Pack term_im = *packs(&residues.re[k]) * im + *packs(&residues.im[k]) * re;
    value_re += term_re;
    value_im += term_im;
    slope_re -= term_re * re - term_im * im;
    slope_im -= term_re * im + term_im * re;
    squares += term_re * term_re + term_im * term_im;
    const Pack gap_re = z.real() - *packs(&zeros.re[k]);
    const Pack gap_im = *packs(&zeros.im[k]) - z.imag();
    const Pack gap_scale = 1 / (gap_re * gap_re + gap_im * gap_im);
    pull_re += re - gap_re * gap_scale;
    pull_im += im - gap_im * gap_scale;
  }
  return {{total(value_re), total(value_im)},
          {total(slope_re), total(slope_im)},
          {total(pull_re), total(pull_im)},
          total(squares)};
}

/// `values`, with the conjugate after each one that belongs to a pair of `poles`.
std::vector<Complex> with_conjugates(const std::vector<Complex>& poles,
                                     const std::vector<Complex>& values) {
  std::vector<Complex> all;
  for (std::size_t k = 0; k < poles.size(); ++k) {
    all.push_back(values[k]);
    if (poles[k].imag() != 0) all.push_back(std::conj(values[k]));
  }
  return all;
}

std::optional<std::vector<Complex>> upper_members(const SplitPoints& zeros, std::size_t count) {
  std::vector<Complex> upper;
  std::size_t covered = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const Complex z = zeros.get(k);
    if (!std::isfinite(std::norm(z))) return std::nullopt;
    const bool real = std::abs(z.imag()) <= kRealSlope * std::abs(z.real());
    if (!real && z.imag() < 0) continue;
    upper.push_back(real ? z.real() : z);
    covered += real ? 1 : 2;
  }
  if (covered != count) return std::nullopt;
  return upper;
}

}  // namespace

std::optional<std::vector<Complex>> rational_zeros(const std::vector<Complex>& poles,
                                                   const std::vector<Complex>& residues,
                                                   double constant) {
  const std::vector<Complex> all = with_conjugates(poles, poles);
  const SplitPoints split_poles(all, kFarAway);
  const SplitPoints split_residues(with_conjugates(poles, residues), 0);
  SplitPoints zeros = split_poles;
  // A start that is not symmetric lets two real zeros become a pair, and the reverse.
  for (std::size_t k = 0; k < all.size(); ++k) {
    zeros.set(k, all[k] + all[k].real() * std::polar(0.1, 1 + 2.4 * static_cast<double>(k)));
  }
  std::vector<std::size_t> moving(all.size());
  std::iota(moving.begin(), moving.end(), 0);
  const auto settles = [&](std::size_t k) {
    const Complex z = zeros.get(k);
    zeros.set(k, kFarAway);
    const FractionSums sums = sums_at(z, split_poles, split_residues, zeros);
    const Complex value = constant + sums.value;
    // On a pole that has no residue, or where f is all rounding, there is nothing left to gain.
    const bool found = !(std::norm(value) > 1e-30 * sums.squares);
    const Complex step = found ? 0 : value / (sums.slope + value * sums.pull);
    zeros.set(k, z - step);
    return std::norm(step) <= kSettledStep * kSettledStep * std::norm(z);
  };
  for (int sweep = 0; sweep < kMostSweeps && !moving.empty(); ++sweep) {
    std::erase_if(moving, settles);
  }
  return moving.empty() ? upper_members(zeros, all.size()) : std::nullopt;
}

}  // namespace snpice
