#include "engine/analysis/gain_profile.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "engine/core/parallel.hpp"
#include "engine/numerics/gain.hpp"

namespace snpice {
namespace {

using Eigen::Index;

constexpr Index kProfileParts = 16;

/// What a stretch of samples adds to a GainProfile.
struct GainTally {
  GainProfile peak;
  Eigen::MatrixXd clipped_squares;
  Index active_samples = 0;

  void add(const Eigen::Ref<const Eigen::MatrixXcd>& s, double frequency_hz) {
    GainTest test(s);
    if (test.under(1 + 1e-6)) return;
    if (!test.under(peak.sigma_max)) {
      peak.sigma_max = test.gain();
      peak.sigma_max_hz = frequency_hz;
    }
    Eigen::MatrixXcd clipped = s;
    clip_gain(clipped, 1);
    clipped_squares += (s - clipped).cwiseAbs2();
    if (test.under(1.05)) return;
    const bool one_way = (s.cwiseAbs() - s.transpose().cwiseAbs()).maxCoeff() > 0.5;
    if (one_way || !test.under(1.5)) ++active_samples;
  }
};

}  // namespace

GainProfile gain_profile(const NetworkData& data, std::span<const Index> rows) {
  const Index count = rows.empty() ? data.points() : std::ssize(rows);
  std::vector<GainTally> parts(kProfileParts,
                               {{}, Eigen::MatrixXd::Zero(data.ports(), data.ports())});
  parallel_ranges(count, 1 + count / kProfileParts, [&](Index begin, Index end) {
    GainTally& part = parts[begin / (1 + count / kProfileParts)];
    for (Index n = begin; n < end; ++n) {
      const Index k = rows.empty() ? n : rows[n];
      part.add(data.s(k), data.frequency_hz[k]);
    }
  });
  GainTally& all = parts.front();
  for (const GainTally& part : std::span(parts).subspan(1)) {
    if (part.peak.sigma_max > all.peak.sigma_max) all.peak = part.peak;
    all.clipped_squares += part.clipped_squares;
    all.active_samples += part.active_samples;
  }
  GainProfile profile = all.peak;
  profile.clipping_error = std::sqrt(all.clipped_squares.maxCoeff() / static_cast<double>(count));
  // A lone spike is a glitch of the instrument.
  profile.clearly_active = all.active_samples > std::min<Index>(count / 50, 3);
  return profile;
}

}  // namespace snpice
