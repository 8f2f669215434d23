// The loss of a conductor under its first sample. Over the lowest samples it is fitted as
//
//   alpha(f) = alpha_dc skin(f / f_corner) + dielectric f.
//
// The samples seldom show how sharply the skin effect sets in, so alpha_dc lies between the fits
// with a gradual onset, Re sqrt(1 + j u), and a sharp one, Re(sqrt(j u) coth sqrt(j u)).
#pragma once

#include <Eigen/Core>

#include "engine/core/types.hpp"

namespace snpice {

/// The samples that are read lie within this ratio of the first, and so does the corner above it.
inline constexpr double kEchoBandRatio = 20;

/// In nepers, with frequency in units of the first sample's.
struct Attenuation {
  double metal = 0;  ///< At DC.
  double corner = 1;
  double dielectric = 0;

  /// The rise from DC with a gradual onset, and the phase that causality gives it.
  [[nodiscard]] Complex rise(double x) const;
};

enum class SkinOnset : std::uint8_t { kGradual, kSharp };

/// The best fit of `alpha` at the frequencies `x`, over all corner frequencies.
Attenuation fit_attenuation(const Eigen::ArrayXd& x, const Eigen::ArrayXd& alpha, double first_hz,
                            SkinOnset onset);

}  // namespace snpice
