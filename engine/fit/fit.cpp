#include "engine/fit/fit.hpp"

#include "engine/analysis/one_path.hpp"
#include "engine/analysis/precursor.hpp"
#include "engine/core/error.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/timer.hpp"
#include "engine/fit/judge.hpp"
#include "engine/fit/loop.hpp"
#include "engine/fit/prepared_fit.hpp"
#include "engine/methods/method.hpp"

namespace snpice {

FittedModel fit_prepared(const NetworkData& data, const Target& target,
                         std::vector<TraceLine> trace, const Progress& progress,
                         Model* before_enforcement) {
  const Timer timer;
  const ThreadTeam team;
  if (needs_delays(target) && !allows_delays(target)) {
    throw FitError("delays: the data has too few samples, or too coarse a step, to fit delays to");
  }
  double preparing_s = 0;
  for (const TraceLine& line : trace) preparing_s += line.seconds;
  Candidate best = best_model(target, progress, trace);
  FitSummary summary = judge(data, target, best, std::move(trace));
  summary.fit_seconds = preparing_s + timer.seconds() - summary.enforcement_seconds;
  if (before_enforcement != nullptr) *before_enforcement = std::move(best.before);
  return {std::move(best.model), std::move(summary)};
}

FittedModel fit(const NetworkData& data, const FitOptions& options, const Progress& progress,
                Model* before_enforcement, const Transients* transients) {
  const ThreadTeam team;
  std::vector<TraceLine> trace;
  const Target target = prepare(data, options, trace, transients);
  return fit_prepared(data, target, std::move(trace), progress, before_enforcement);
}

FitHistory fit_with_history(NetworkData data, const FitOptions& options, const Progress& progress,
                            const Transients* transients) {
  FitHistory history{std::move(data), {}, {}};
  history.fitted = fit(history.data, options, progress, &history.before_enforcement, transients);
  if (options.symmetric) history.data = completed(std::move(history.data));
  history.data = delayed(std::move(history.data), history.fitted.summary.added_delay_s);
  return history;
}

}  // namespace snpice
