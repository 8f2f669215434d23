// The way to DC of a network whose lowest samples show it, by the simplest rational fit of those.
//
// The order is the highest whose last poles remove more error than noise would. Its deviations are
// the results of fits of resampled noise, of fewer samples and of a higher order.
//
// Of a pole far under the band the samples show a trend K / s, and hardly where that ends. Each
// eigenvector of K is a capacitor in series or an inductor in shunt, and passivity says how far it
// can go: to an open or a short. It stops short of that by the capacitor's leak or the inductor's
// resistance, of which the pole's place gives an interval.
#pragma once

#include <optional>

#include "engine/data/network_data.hpp"
#include "engine/prepare/dc/continuation.hpp"

namespace snpice {

/// `data` is reciprocal, and a sample at DC is not read. Nothing where no fit follows the others.
std::optional<Continuation> continue_as_lumped(const NetworkData& data);

/// Reads each mode of the first sample above DC as one resistor with a capacitor or an inductor.
/// That is right unless something resonates under the band.
Eigen::MatrixXd guess_from_first_sample(const NetworkData& data);

}  // namespace snpice
