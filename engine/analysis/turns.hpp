// How busy the data is, after Stevens, Deschrijver and Dhaene, "Fast Automatic Order Estimation of
// Rational Macromodels for Signal Integrity Analysis": the turns that a trace makes on the Smith
// chart, summed from the angles between its consecutive segments. Three to four poles per turn give
// an error near -60 dB.
#pragma once

#include <span>

#include "engine/data/network_data.hpp"

namespace snpice {

/// The clockwise turns of the busiest entry. Samples under -80 dB are ignored, and so are moves
/// shorter than `resolution` or than a few times the entry's noise. With `rows`, only those
/// columns of the data are read.
double count_turns(const NetworkData& data, double resolution = 1e-3,
                   std::span<const Eigen::Index> rows = {});

/// The poles that a model without delays is likely to need for this many turns.
int estimated_order(double turns);

}  // namespace snpice
