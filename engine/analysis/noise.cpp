#include "engine/analysis/noise.hpp"

#include <algorithm>
#include <array>

#include "engine/core/parallel.hpp"

namespace snpice {

using Eigen::Index;

Eigen::VectorXd difference_factors(std::span<const double> frequency_hz) {
  const double width = frequency_hz.back() - frequency_hz.front();
  Eigen::VectorXd factors = Eigen::VectorXd::Ones(std::ssize(frequency_hz));
  for (Index a = 0; a < factors.size(); ++a) {
    for (Index b = 0; b < factors.size(); ++b) {
      if (a != b) factors(a) *= width / (frequency_hz[a] - frequency_hz[b]);
    }
  }
  return factors.stableNormalized();
}

Eigen::VectorXd roughness(const NetworkData& data, Index k, std::span<const Index> rows) {
  const Index count = rows.empty() ? data.points() : std::ssize(rows);
  if (count < kRoughnessSpan) return Eigen::VectorXd::Zero(data.samples.rows());
  const Index first = std::clamp<Index>(k - kRoughnessSpan / 2, 0, count - kRoughnessSpan);
  const auto row = [&](Index n) { return rows.empty() ? first + n : rows[first + n]; };
  std::array<double, kRoughnessSpan> hz{};
  for (Index n = 0; n < kRoughnessSpan; ++n) hz[n] = data.frequency_hz[row(n)];
  const Eigen::VectorXd factors = difference_factors(hz);
  Eigen::VectorXcd offsets = Eigen::VectorXcd::Zero(data.samples.rows());
  for (Index n = 0; n < kRoughnessSpan; ++n) offsets += factors(n) * data.samples.col(row(n));
  return offsets.cwiseAbs2().cwiseSqrt();
}

Eigen::VectorXd typical_noise(const NetworkData& data, Index count, std::span<const Index> rows) {
  constexpr Index kMostLooks = 31;  // Their median is then right to about 15%.
  const Index looks = std::min(count, kMostLooks);
  Eigen::MatrixXd rough(looks, data.samples.rows());
  parallel_for(looks, [&](Index n) { rough.row(n) = roughness(data, n * count / looks, rows); });
  for (auto column : rough.colwise())
    std::nth_element(column.begin(), column.begin() + looks / 2, column.end());
  return rough.row(looks / 2);
}

}  // namespace snpice
