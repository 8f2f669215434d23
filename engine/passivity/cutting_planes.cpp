#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "engine/core/work.hpp"
#include "engine/passivity/enforcement_grid.hpp"
#include "engine/passivity/methods.hpp"
#include "engine/passivity/peak_search.hpp"
#include "engine/passivity/perturbation.hpp"

namespace snpice {
namespace {

constexpr std::size_t kMostNewCuts = 500;
constexpr std::size_t kFlankSamples = 60;

/// The peaks, and then an even choice of the other violating samples.
std::vector<double> places_to_cut(const std::vector<Peak>& peaks, std::vector<Peak> samples) {
  std::erase_if(samples,
                [](const Peak& sample) { return sample.violation <= kViolationTolerance; });
  std::vector<double> places_hz(peaks.size());
  std::ranges::transform(peaks, places_hz.begin(), &Peak::frequency_hz);
  for (std::size_t k = 0; k < samples.size(); k += 1 + samples.size() / kFlankSamples) {
    places_hz.push_back(samples[k].frequency_hz);
  }
  return places_hz;
}

}  // namespace

bool perturb_singular_values(Model& model, const ErrorNorm& norm, const FitOptions& options,
                             Rounds& rounds, const Progress& progress) {
  const Model first = model;
  const EnforcementGrid grid(model, norm);
  PeakSearch search(grid.frequency_hz(), options.form);
  std::optional<Perturbation> perturbation;
  std::vector<Cut> cuts;
  while (true) {
    const std::vector<Peak> peaks = search.peaks(model);
    if (peaks.empty()) return true;
    // With later delays held there may be no passive model at all, and the cuts then run away.
    const bool runaway =
        options.enforce == Enforcement::kFirstDelay && rounds.has_run_away(peaks.front().violation);
    if (runaway || WorkBudget::is_spent() || !rounds.start(peaks.front().violation)) return false;
    progress(fmt::format("perturbing singular values: round {}, {} peaks up to {:.2g} too high",
                         rounds.count(), peaks.size(), peaks.front().violation));
    drop_idle(cuts);
    const std::size_t kept = cuts.size();
    const Response response(model);
    for (const double hz : places_to_cut(peaks, search.samples())) {
      if (cuts.size() >= kept + kMostNewCuts || (hz == 0 && norm.dc)) continue;
      add_cuts(response, options.form, hz, grid.margin(hz, cut_margin_share(rounds.count())), cuts);
    }
    if (cuts.size() == kept) return false;
    if (!perturbation) perturbation.emplace(first, norm, options);
    model = perturbation->satisfy(first, cuts);
  }
}

}  // namespace snpice
