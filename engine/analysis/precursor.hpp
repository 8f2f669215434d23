// Data that answers before it is driven, as it does when too much of a fixture was de-embedded.
//
// No causal model follows such data. Times exp(-s tau) it is causal again, with every magnitude and
// singular value as before: that is a matched line of delay tau / 2 at each port.
#pragma once

#include "engine/data/network_data.hpp"

namespace snpice {

/// The least tau that leaves each entry at most `allowed_rms` before time zero, judged through a
/// Hann window.
double precursor_time_s(const NetworkData& data, double allowed_rms);

NetworkData delayed(NetworkData data, double delay_s);

}  // namespace snpice
