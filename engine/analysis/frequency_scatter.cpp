#include "engine/analysis/frequency_scatter.hpp"

#include <cmath>
#include <optional>
#include <vector>

#include "engine/analysis/noise.hpp"
#include "engine/numerics/median.hpp"

namespace snpice {
namespace {

using Eigen::Index;

constexpr Index kScatterProbes = 48;
constexpr double kMedianOfNormal = 0.6745;

/// The relative change of frequency that explains the scatter at sample `k`, if one does.
std::optional<double> slip_at(const NetworkData& data, Index k) {
  const auto& f = data.frequency_hz;
  const Eigen::VectorXcd slope =
      (data.samples.col(k + 1) - data.samples.col(k - 1)) * (f[k] / (f[k + 1] - f[k - 1]));
  const Eigen::VectorXcd off = scatter(data, k);
  const double along = slope.dot(off).real();
  if (!(along * along > 0.9 * slope.squaredNorm() * off.squaredNorm())) return std::nullopt;
  return along / slope.squaredNorm();
}

}  // namespace

double frequency_scatter(const NetworkData& data) {
  if (data.points() < kScatterProbes) return 0;
  std::vector<double> sizes;
  for (Index n = 0; n < kScatterProbes; ++n) {
    const Index k = 2 + n * (data.points() - 5) / kScatterProbes;
    const auto here = slip_at(data, k);
    const auto next = here ? slip_at(data, k + 1) : std::nullopt;
    if (here && next && *here * *next < 0) sizes.push_back(std::abs(*here));
  }
  if (4 * std::ssize(sizes) < kScatterProbes) return 0;
  return median(Eigen::Map<Eigen::VectorXd>(sizes.data(), std::ssize(sizes))) / kMedianOfNormal;
}

}  // namespace snpice
