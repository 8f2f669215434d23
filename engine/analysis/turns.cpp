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

double count_turns(const NetworkData& data, double resolution, std::span<const Index> rows) {
  const Index count = rows.empty() ? data.points() : std::ssize(rows);
  const auto sample = [&](Index k) { return data.samples.col(rows.empty() ? k : rows[k]); };
  const Eigen::VectorXd noise = typical_noise(data, count, rows);
  std::vector<Trace> traces;
  traces.reserve(noise.size());
  for (Index n = 0; n < noise.size(); ++n) {
    // The cap keeps a coarse grid, which reads as noise, from hiding the very turns that make it
    // so.
    traces.push_back({sample(0)(n), std::max(resolution, std::min(6 * noise(n), 0.03))});
  }
  parallel_ranges(noise.size(), 256, [&](Index begin, Index end) {
    for (Index k = 1; k < count; ++k) {
      for (Index n = begin; n < end; ++n) traces[n].visit(sample(k)(n));
    }
  });
  double most = 0;
  for (const Trace& trace : traces) most = std::max(most, trace.angle / kTwoPi);
  return most;
}

int estimated_order(double turns) { return std::max(1, static_cast<int>(std::ceil(3 * turns))); }

}  // namespace snpice
