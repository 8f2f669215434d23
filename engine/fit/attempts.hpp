// The forms that a job can be fitted in, each taken through to a passive model.
#pragma once

#include <optional>

#include "engine/fit/candidate.hpp"

namespace snpice {

/// Without delays.
Candidate attempt_plain(FitJob& job);

/// With a few delays per entry, found or given. Nothing where that cannot meet the goal for less
/// than `rival_cost` per step. With no cost to spare, only pure delays are tried.
std::optional<Candidate> attempt_sparse(FitJob& job, double rival_cost);

/// With runs of taps.
Candidate attempt_taps(FitJob& job);

}  // namespace snpice
