#include "engine/analysis/turns.hpp"

#include <algorithm>
#include <cmath>

#include "engine/analysis/noise.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/types.hpp"

namespace snpice {
namespace {

using Eigen::Index;

constexpr double kNegligible = 1e-4;  // -80 dB.

/// Each entry's median roughness over a spread of samples.
Eigen::VectorXd typical_noise(const NetworkData& data) {
  const Index probes = std::min<Index>(data.points(), 31);
  Eigen::MatrixXd rough(probes, data.samples.rows());
  for (Index n = 0; n < probes; ++n) rough.row(n) = roughness(data, n * data.points() / probes);
  for (auto column : rough.colwise()) {
    std::nth_element(column.begin(), column.begin() + probes / 2, column.end());
  }
  return rough.row(probes / 2);
}

/// One entry's path, followed in steps no shorter than `least_move`.
struct Trace {
  Complex at;
  double least_move = 0;
  Complex heading = 0;
  double angle = 0;

  void visit(Complex s) {
    const Complex move = s - at;
    if (std::norm(move) < least_move * least_move || std::norm(s) < kNegligible * kNegligible) {
      return;
    }
    if (heading != 0.0) angle -= std::arg(move * std::conj(heading));
    heading = move;
    at = s;
  }
};

}  // namespace

double count_turns(const NetworkData& data, double resolution) {
  if (data.points() < 3) return 0;
  const Eigen::VectorXd noise = typical_noise(data);
  std::vector<Trace> traces;
  traces.reserve(noise.size());
  for (Index n = 0; n < noise.size(); ++n) {
    // The cap keeps a coarse grid, which reads as noise, from hiding the very turns that make it
    // so.
    traces.push_back({data.samples(n, 0), std::max(resolution, std::min(6 * noise(n), 0.03))});
  }
  parallel_ranges(noise.size(), 256, [&](Index begin, Index end) {
    for (Index k = 1; k < data.points(); ++k) {
      for (Index n = begin; n < end; ++n) traces[n].visit(data.samples(n, k));
    }
  });
  double most = 0;
  for (const Trace& trace : traces) most = std::max(most, trace.angle / kTwoPi);
  return most;
}

int estimated_order(double turns) { return std::max(1, static_cast<int>(std::ceil(3 * turns))); }

}  // namespace snpice
