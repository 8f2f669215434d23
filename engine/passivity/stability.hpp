// Keeps an amplifier's model from gaining instabilities that its data does not have.
//
// A network is stable under all passive loads if, at each frequency, some diagonal D makes the norm
// of D S inv(D) at most 1. For a two-port that is exact. The model's scaled norm is held under the
// larger of 1 and the data's, and so is each reflection. Outside the band, a side on which the data
// ends stable stays so, and another stays within the data's largest value.
//
// With D fixed the problem is convex, and the cutting planes of passivity enforcement solve it. D
// is then taken from the result, a few times over. The gain is searched on a grid; this is no
// proof.
#pragma once

#include "engine/data/network_data.hpp"
#include "engine/linear/error_norm.hpp"
#include "engine/model/model.hpp"

namespace snpice {

struct StabilityReport {
  int rounds = 0;
  double overshoot = 0;  ///< By how much a limit is still passed; 0 if all hold.
  double overshoot_hz = 0;
};

/// Changes `model`, which is on the references of `data`, as little as it can in `norm`.
/// With `only_look`, it is left as it is.
StabilityReport limit_instability(Model& model, const NetworkData& data, const ErrorNorm& norm,
                                  const Progress& progress, bool only_look = false);

}  // namespace snpice
