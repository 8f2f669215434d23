#include "cli/report/thinning.hpp"

#include <algorithm>

namespace snpice::report {
namespace {

/// The two samples that `pick` takes from each bucket.
template <class Pick>
std::vector<double> thin(std::span<const double> samples, std::size_t size, const Pick& pick) {
  if (size <= 2) return {samples.begin(), samples.end()};
  std::vector<double> kept;
  for (std::size_t first = 0; first < samples.size(); first += size) {
    const auto bucket = samples.subspan(first, std::min(size, samples.size() - first));
    const auto [one, other] = pick(bucket);
    kept.insert(kept.end(), {*std::min(one, other), *std::max(one, other)});
  }
  return kept;
}

}  // namespace

Thinning::Thinning(std::size_t samples, std::size_t most_points)
    : bucket_((2 * samples + most_points - 1) / most_points) {}

std::vector<double> Thinning::places(std::span<const double> x) const {
  return thin(x, bucket_, [](auto bucket) { return std::pair(bucket.begin(), bucket.end() - 1); });
}

std::vector<double> Thinning::values(std::span<const double> y) const {
  return thin(y, bucket_,
              [](auto bucket) { return std::minmax_element(bucket.begin(), bucket.end()); });
}

}  // namespace snpice::report
