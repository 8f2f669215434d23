// From a fit of the lowest samples to DC, where poles under the band are trends: see lumped.hpp.
#pragma once

#include <memory>
#include <vector>

#include "engine/prepare/dc/continuation.hpp"
#include "engine/prepare/dc/low_fit.hpp"

namespace snpice {

/// Another fit, and the share of its difference that counts as a deviation.
struct Variant {
  LowFit fit;
  double share;
};

/// Takes every pole of `fit` at its word if the variants agree on the result, and else only the
/// trends that stand out of the noise.
Continuation follow_to_dc(const std::shared_ptr<const LowBand>& band, const LowFit& fit,
                          const std::vector<Variant>& variants);

}  // namespace snpice
