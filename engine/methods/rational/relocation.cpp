#include "engine/methods/rational/relocation.hpp"

#include <algorithm>
#include <cmath>

#include "engine/methods/rational/sigma.hpp"
#include "engine/model/pole_zeros.hpp"

namespace snpice {
namespace {

constexpr double kFastestPole = 30;    ///< Times the top of the band, where the guards end.
constexpr double kSlowestPole = 1e-5;  ///< Times the first sample's frequency.
/// The least damping: of a pole's distance from the band, so that the guards see its peak; of the
/// top frequency, just above the band; and within the band, of the step between the samples.
constexpr double kOutsideDamping = 0.15;
constexpr double kEdgeDamping = 1e-4;
constexpr double kInsideDamping = 0.02;

/// Mirrors a pole into the left half plane and keeps it where samples and guards can watch it.
Complex tame(Complex pole, const ErrorNorm& norm) {
  const std::vector<double>& samples_hz = norm.frequency_hz;
  const double top = kTwoPi * samples_hz.back();
  const double low = kTwoPi * samples_hz.front();
  if (const double size = std::abs(pole); size > kFastestPole * top)
    pole *= kFastestPole * top / size;
  const double first = low > 0 ? low : kTwoPi * samples_hz.at(1);
  double least_damping = kSlowestPole * first;
  if (pole.imag() > top || pole.imag() < low) {
    least_damping += pole.imag() > top ? kOutsideDamping * (pole.imag() - top) + kEdgeDamping * top
                                       : kOutsideDamping * std::min(low - pole.imag(), pole.imag());
  } else if (pole.imag() > 0 && samples_hz.size() > 1) {
    const auto above =
        std::lower_bound(samples_hz.begin() + 1, samples_hz.end() - 1, pole.imag() / kTwoPi);
    least_damping += kInsideDamping * std::min(kTwoPi * (*above - *(above - 1)), pole.imag());
  }
  return {-std::max(std::abs(pole.real()), least_damping), pole.imag()};
}

}  // namespace

std::vector<Complex> relocate_poles(const ErrorNorm& norm,
                                    const std::vector<ResponseSet>& responses,
                                    const std::vector<Complex>& poles) {
  if (poles.empty()) return poles;
  std::vector<Complex> moved = zeros_of(poles, fit_sigma(norm, responses, poles));
  for (Complex& pole : moved) pole = tame(pole, norm);
  std::ranges::sort(moved, {}, [](Complex p) { return std::pair(p.imag(), -p.real()); });
  return moved;
}

}  // namespace snpice
