#include "engine/prepare/between.hpp"

#include <algorithm>
#include <cmath>

#include "engine/analysis/noise.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/types.hpp"

namespace snpice {
namespace {

using Eigen::ArrayXcd;
using Eigen::ArrayXd;
using Eigen::Index;

constexpr Index kNodes = 6;
/// A sweep is sparse with fewer steps than this, in all or across the band's width. That is about
/// twice the pairs of poles that a small part may be given.
constexpr double kLeastSteps = 64;
constexpr double kMostPieces = 4;  ///< Of one step: finer than any pole that two samples support.

/// The polynomial's factors for the values at `nodes_hz`.
ArrayXd lagrange_factors(std::span<const double> nodes_hz, double hz) {
  ArrayXd factors = ArrayXd::Ones(std::ssize(nodes_hz));
  for (Index a = 0; a < factors.size(); ++a) {
    for (Index b = 0; b < factors.size(); ++b) {
      if (a != b) factors(a) *= (hz - nodes_hz[b]) / (nodes_hz[a] - nodes_hz[b]);
    }
  }
  return factors;
}

/// The points that cut the step from sample `k` into `pieces`.
std::vector<Interpolated> within_step(const NetworkData& data, Index lowest, Index k, int pieces) {
  const auto& f = data.frequency_hz;
  const double low_hz = f[k];
  const double step_hz = f[k + 1] - low_hz;
  // Nodes that crowd together, as where two sweeps meet, would magnify their noise.
  std::vector<Index> rows{k, k + 1};
  for (Index below = k, above = k + 1;
       std::ssize(rows) < kNodes && (below >= lowest || above < data.points());) {
    while (below >= lowest && f[rows.front()] - f[below] < step_hz / 2) --below;
    if (below >= lowest) rows.insert(rows.begin(), below);
    while (above < data.points() && f[above] - f[rows.back()] < step_hz / 2) ++above;
    if (above < data.points() && std::ssize(rows) < kNodes) rows.push_back(above);
  }
  const Index count = std::ssize(rows);
  std::vector<double> nodes_hz(count);
  std::ranges::transform(rows, nodes_hz.begin(), [&](Index row) { return f[row]; });
  ArrayXd left_out = difference_factors(nodes_hz);
  left_out /= left_out.segment<2>(std::ranges::find(rows, k) - rows.begin()).abs().maxCoeff();

  // The lag over this step, taken to be under three quarters of a turn.
  const ArrayXd lags =
      (data.samples.col(k).array() * data.samples.col(k + 1).array().conjugate())
          .unaryExpr([](Complex z) { return std::arg(z * Complex(0, -1)) + std::numbers::pi / 2; });
  const auto turned = [&](double hz) -> ArrayXcd {
    return (lags * Complex(0, (hz - low_hz) / step_hz)).exp();
  };
  const Eigen::MatrixXcd samples = data.samples(Eigen::indexing::all, rows);
  Eigen::MatrixXcd nodes = samples;
  const ArrayXd plain_errors = (nodes * left_out.matrix().cast<Complex>()).array().abs();
  for (Index n = 0; n < count; ++n) nodes.col(n).array() *= turned(nodes_hz[n]);
  const ArrayXd errors = (nodes * left_out.matrix().cast<Complex>()).array().abs();
  // Two samples say nothing of a delay.
  const auto delayed = (2 * errors < (count > 2 ? 1 : 0) * plain_errors).eval();

  std::vector<Interpolated> points;
  for (int piece = 1; piece < pieces; ++piece) {
    const double hz = low_hz + step_hz * piece / pieces;
    const Eigen::VectorXcd factors = lagrange_factors(nodes_hz, hz).cast<Complex>();
    const ArrayXcd plain = samples * factors;
    const ArrayXcd turning = (nodes * factors).array() * turned(hz).conjugate();
    points.push_back(
        {hz, delayed.select(turning, plain), delayed.select(errors, plain_errors).maxCoeff()});
  }
  return points;
}

}  // namespace

std::vector<Interpolated> between_samples(const NetworkData& data, Index lowest) {
  const auto& f = data.frequency_hz;
  const Index steps = std::max<Index>(data.points() - 1 - lowest, 0);
  std::vector<std::vector<Interpolated>> by_step(steps);
  parallel_for(steps, [&](Index n) {
    const Index k = lowest + n;
    const double step_hz = f[k + 1] - f[k];
    const double share = std::max(1 / static_cast<double>(steps), step_hz / (f.back() - f[lowest]));
    // A sample that is missing from a dense sweep is put back.
    const bool inside = n > 0 && n + 1 < steps;
    const double missing =
        inside ? std::round(step_hz / std::max(f[k] - f[k - 1], f[k + 2] - f[k + 1])) : 0;
    const double pieces = std::min(std::max(std::ceil(kLeastSteps * share), missing), kMostPieces);
    if (pieces > 1 && f[k] + step_hz / kLeastSteps > f[k])
      by_step[n] = within_step(data, lowest, k, static_cast<int>(pieces));
  });
  std::vector<Interpolated> points;
  for (auto& part : by_step) std::ranges::move(part, std::back_inserter(points));
  return points;
}

}  // namespace snpice
