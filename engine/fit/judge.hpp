#pragma once

#include "engine/fit/candidate.hpp"
#include "engine/model/summary.hpp"

namespace snpice {

/// The account of a fit, with what the user must know: the reader's warnings, the data's flaws,
/// and then the model's own, with the likely reason for a poor one. `data` is as the user gave it.
/// Throws FitError for a fit worse than the options allow.
FitSummary judge(const NetworkData& data, const Target& wanted, const Candidate& result,
                 std::vector<TraceLine> trace);

}  // namespace snpice
