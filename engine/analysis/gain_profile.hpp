// How far data is from passive, and whether that is a flaw or an amplifier.
#pragma once

#include <span>

#include "engine/data/network_data.hpp"

namespace snpice {

struct GainProfile {
  double sigma_max = 0;
  double sigma_max_hz = 0;
  /// The worst entry's RMS change when singular values above 1 are clipped: about the least error
  /// that a passive model can have.
  double clipping_error = 0;
  /// Gain that no error of measurement explains: well above 1, or above 1 and one-way.
  bool clearly_active = false;
};

/// With `rows`, only those columns of the data are read.
GainProfile gain_profile(const NetworkData& data, std::span<const Eigen::Index> rows = {});

}  // namespace snpice
