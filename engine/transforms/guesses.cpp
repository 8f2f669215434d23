#include <fmt/format.h>

#include <algorithm>

#include "engine/core/text.hpp"
#include "engine/transforms/transform.hpp"

namespace snpice {
namespace {

/// The target with only those points that `keeps` accepts, or nothing if that is all of them.
template <class Keeps>
std::optional<Transform> thinned(const Target& target, const char* name, const Keeps& keeps) {
  std::vector<Eigen::Index> kept;
  std::vector<Eigen::Index> samples;
  for (Eigen::Index k = 0; k < target.points.points(); ++k) {
    const bool is_sample = std::ranges::binary_search(target.sample_points, k);
    if (is_sample) samples.push_back(std::ssize(kept));
    if (is_sample || keeps(k)) kept.push_back(k);
  }
  if (std::ssize(kept) == target.points.points()) return std::nullopt;
  Transform transform{name, target, {}};
  Target& rest = transform.target;
  rest.points.frequency_hz.clear();
  for (const Eigen::Index k : kept)
    rest.points.frequency_hz.push_back(target.points.frequency_hz[k]);
  rest.points.samples = target.points.samples(Eigen::indexing::all, kept);
  rest.doubts = target.doubts(kept);
  rest.sample_points = std::move(samples);
  weigh(rest);
  return transform;
}

}  // namespace

std::optional<Transform> without_gap(const Target& target) {
  const Eigen::Index first = target.plain.first_sample;
  auto transform =
      thinned(target, "without the gap", [&](Eigen::Index k) { return first < 2 || k > first; });
  if (transform) {
    transform->target.flaws.push_back({fmt::format(
        "No passive model follows both the samples and the simplest way from them to DC. "
        "So between DC and {} the model is a guess. If slower signals matter, sweep "
        "from a lower frequency.",
        format_quantity(target.points.frequency_hz[first], "Hz"))});
  }
  return transform;
}

std::optional<Transform> samples_alone(const Target& target) {
  auto transform = thinned(target, "samples alone", [](Eigen::Index) { return false; });
  if (transform) {
    transform->target.flaws.push_back(
        {"No passive, causal model runs smoothly from sample to sample. This one follows the "
         "samples "
         "alone, and between them it may be wholly wrong. Sample more finely.",
         true});
  }
  return transform;
}

}  // namespace snpice
