// The DC point of a channel whose data starts at 10 or 50 MHz.
//
// At DC each conductor is a series resistor, and separate conductors do not couple. The resistance
// comes from the power that the conductor loses, which unlike |S21| is nearly free of the ripple
// of reflections. Its attenuation is fitted over the lowest samples as
//
//   alpha(f) = alpha_dc skin(f / f_corner) + dielectric f.
//
// The samples seldom show how sharply the skin effect sets in, so alpha_dc is the mean of the fits
// with a gradual onset, Re sqrt(1 + j u), and a sharp one, Re(sqrt(j u) coth sqrt(j u)).
#pragma once

#include <Eigen/Core>
#include <optional>

#include "engine/core/types.hpp"
#include "engine/data/network_data.hpp"

namespace snpice {

/// Nothing unless every port is an end of a conductor, or is joined to the others by crosstalk
/// only.
std::optional<Eigen::MatrixXd> extrapolate_dc(const NetworkData& data);

/// A smooth guess at `entry` below the first sample, from its value `dc` at DC.
Complex bridge_to_dc(const NetworkData& data, Eigen::Index entry, double dc, double frequency_hz);

}  // namespace snpice
