#pragma once

#include <Eigen/Core>
#include <span>

#include "engine/data/network_data.hpp"

namespace snpice {

/// A value counts as certain to be above zero at this many standard errors.
inline constexpr double kCertain = 4;

/// Samples that roughness() reads at once.
inline constexpr Eigen::Index kRoughnessSpan = 5;

/// The factors of the highest divided difference of values at these frequencies, which is zero for
/// any polynomial of lower degree. Their norm is 1, so independent noise keeps its RMS value.
Eigen::VectorXd difference_factors(std::span<const double> frequency_hz);

/// Each entry's distance at sample `k` from the cubic through its four nearest neighbours. A grid
/// that is coarse for the data reads as noise too. Zero for data of fewer than five samples.
/// With `rows`, only those columns of the data are samples, and `k` counts among them.
Eigen::VectorXd roughness(const NetworkData& data, Eigen::Index k,
                          std::span<const Eigen::Index> rows = {});

/// Each entry's median roughness over a spread of the first `count` samples.
Eigen::VectorXd typical_noise(const NetworkData& data, Eigen::Index count,
                              std::span<const Eigen::Index> rows = {});

}  // namespace snpice
