// The one loop of a fit: transform, fit, enforce, measure against the user's target, keep the best.
//
// Methods are tried by their likely cost in a simulation, cheapest first, until a model meets the
// goal or has no error left but the data's own. Work is counted against a budget in proportion to
// the data. Once that is spent, only what is needed for a first model is still done. A method or an
// enforcement that fails is a line in the trace, and the best model so far stands.
#pragma once

#include <vector>

#include "engine/fit/candidate.hpp"
#include "engine/model/summary.hpp"

namespace snpice {

/// In operations: about a second for any file, and as much again for each 200,000 values.
inline double work_budget(const Target& target) {
  return 2e10 + 1e5 * static_cast<double>(target.samples->samples.size());
}

/// Adds a line to `trace` for each attempt. Throws the first failure's Error if all fail. The
/// result has no model if none came within `maxerror`.
Candidate best_model(const Target& target, const Progress& progress, std::vector<TraceLine>& trace);

}  // namespace snpice
