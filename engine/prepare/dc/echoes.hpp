// The way to DC of lines, whose first sample may already be many turns of phase from there.
//
// On matched references, a wave into each port comes back once: at the line's other end, or at the
// same port from an open or a short. At DC each conductor is a series resistor, and separate ones
// do not couple. The resistance comes from the power that the wave loses, which unlike |S21| is
// nearly free of the ripple of reflections. See attenuation.hpp.
//
// Skin effect and delay only ever lag. A coupling capacitor whose corner is fc leads by fc / f.
#pragma once

#include <Eigen/Core>
#include <optional>

#include "engine/data/network_data.hpp"
#include "engine/prepare/dc/continuation.hpp"

namespace snpice {

/// Nothing unless every port has such an echo, or is joined to the others by crosstalk only.
/// A sample at DC is not read. Where `known_dc` is given, it decides which conductors are blocked.
std::optional<Continuation> continue_as_echoes(const NetworkData& data,
                                               const std::optional<Eigen::MatrixXd>& known_dc);

}  // namespace snpice
