// Results against their baseline.
//
// A waveform passes when each of its points is within the allowance of the baseline somewhere
// within the time tolerance, and each of the baseline's points is as near to the waveform, so that
// a glitch can neither appear nor vanish. Other sweeps are compared point by point.
#pragma once

#include <string>
#include <vector>

#include "driver/suite/baseline.hpp"

namespace snpice {

struct Difference {
  std::string message;  ///< Names the signal, the place and the size.
  /// The two traces, where there are two to draw, and the scale's value where they are worst.
  const Trace* baseline = nullptr;
  const Trace* actual = nullptr;
  double worst_at = 0;
};

/// Empty if the results pass. The differences point into the arguments.
std::vector<Difference> compare(const Baseline& baseline, const Baseline& results,
                                const Rules& rules);

}  // namespace snpice
