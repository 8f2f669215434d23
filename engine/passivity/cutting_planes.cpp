#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/passivity/margins.hpp"
#include "engine/passivity/methods.hpp"
#include "engine/passivity/peak_search.hpp"
#include "engine/passivity/perturbation.hpp"

namespace snpice {
namespace {

constexpr int kMostRounds = 100;
constexpr int kMostIdleRounds = 2;
constexpr std::size_t kMostNewCuts = 500;
constexpr std::size_t kFlankSamples = 60;

/// The peaks, and then an even choice of the other violating samples.
std::vector<double> places_to_cut(const std::vector<Peak>& peaks, std::vector<Peak> samples) {
  std::erase_if(samples, [](const Peak& sample) { return sample.excess <= kExcessTolerance; });
  std::vector<double> places_hz(peaks.size());
  std::ranges::transform(peaks, places_hz.begin(), &Peak::frequency_hz);
  for (std::size_t k = 0; k < samples.size(); k += 1 + samples.size() / kFlankSamples) {
    places_hz.push_back(samples[k].frequency_hz);
  }
  return places_hz;
}

}  // namespace

int perturb_singular_values(Model& model, const ErrorNorm& norm, const FitOptions& options,
                            const Progress& progress) {
  const Model first = model;
  const Margins margins(model, norm);
  PeakSearch search(margins.grid_hz(), options.form);
  std::optional<Perturbation> perturbation;
  std::vector<Cut> cuts;
  for (int round = 0; round < kMostRounds; ++round) {
    const std::vector<Peak> peaks = search.peaks(model);
    if (peaks.empty()) return round;
    progress(fmt::format("perturbing singular values: round {}, {} peaks up to {:.2g} too high",
                         round + 1, peaks.size(), peaks.front().excess));
    std::erase_if(cuts, [](const Cut& cut) { return cut.idle_rounds >= kMostIdleRounds; });
    const std::size_t kept = cuts.size();
    // The cuts close in on the optimum ever more slowly; a growing margin ends that.
    const double share = 0.05 * std::pow(2, round / 10.0);
    const Response response(model);
    for (const double hz : places_to_cut(peaks, search.samples())) {
      if (cuts.size() >= kept + kMostNewCuts || (hz == 0 && norm.dc)) continue;
      const double margin = margins.margin(hz, share);
      const auto [excess, u, v] = modes(response.at(hz), options.form);
      for (Eigen::Index l = 0; l < excess.size() && excess(l) > -margin / 2; ++l) {
        cuts.push_back({hz, u.col(l), v.col(l), passive_limit(options.form) - margin});
      }
    }
    if (cuts.size() == kept) return round;
    if (!perturbation) perturbation.emplace(first, norm, options);
    model = perturbation->satisfy(first, cuts);
  }
  return kMostRounds;
}

}  // namespace snpice
