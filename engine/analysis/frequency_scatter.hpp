#pragma once

#include "engine/data/network_data.hpp"

namespace snpice {

/// The RMS relative error of the listed frequencies, where that is the data's main noise; else 0.
/// Such an error moves a sample along its own trace, in all entries at once, and unlike curvature
/// it changes sign from one sample to the next.
double frequency_scatter(const NetworkData& data);

}  // namespace snpice
