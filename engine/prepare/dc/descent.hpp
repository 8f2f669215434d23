// The choice among the ways from the lowest samples to DC.
#pragma once

#include <optional>
#include <vector>

#include "engine/data/network_data.hpp"
#include "engine/model/summary.hpp"
#include "engine/prepare/dc/continuation.hpp"

namespace snpice {

/// The surest way down, which ends in a network of resistors, or nothing where the lowest samples
/// show none. `known_dc` is the user's or the file's. Each attempt adds a line to `trace`.
std::optional<Continuation> descend_to_dc(const NetworkData& data,
                                          const std::optional<Eigen::MatrixXd>& known_dc,
                                          std::vector<TraceLine>& trace);

/// About how far the samples, were they to go on as they begin, would move on their way to DC.
double distance_to_dc(const NetworkData& data);

}  // namespace snpice
