#pragma once

#include <string>
#include <vector>

#include "engine/analysis/traits.hpp"
#include "engine/fit/candidate.hpp"

namespace snpice {

/// What the user must know about this fit: the reader's warnings, then the fit's own, with the
/// likely reason for a poor one. Throws Error for a fit worse than the options allow.
std::vector<std::string> verdict(const FitJob& job, const GainProfile& gains,
                                 const Candidate& result);

}  // namespace snpice
