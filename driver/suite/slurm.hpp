// A suite as a Slurm job array. Each task runs one shard and leaves its outcomes as JSON among the
// results, so the nodes must see this program, the suite and the results at the same paths.
#pragma once

#include <string>
#include <vector>

#include "driver/suite/suite.hpp"

namespace snpice {

struct SlurmJob {
  int tasks = 1;
  std::vector<std::string> command;         ///< Runs the suite; `--shard` and `--json` are added.
  std::vector<std::string> sbatch_options;  ///< Such as "--partition=short".
};

/// Submits the array and waits for it. The decks of a task that left no result are errors.
/// An exception from `progress` cancels the job. Throws Error if Slurm refuses it.
std::vector<Outcome> run_on_slurm(const Suite& suite, const std::vector<std::string>& decks,
                                  const SlurmJob& job, const Progress& progress);

}  // namespace snpice
