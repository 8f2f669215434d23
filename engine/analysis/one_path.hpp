// An analyser with one receiver, or a solver that drove only some ports, writes zeros for the rest.
#pragma once

#include <string>
#include <vector>

#include "engine/data/network_data.hpp"

namespace snpice {

/// The ports of passive data that others reach, and whose own columns are zero.
std::vector<Eigen::Index> undriven_ports(const NetworkData& data);

/// Fills those columns from their rows, if at least two ports were driven and are reciprocal to
/// within `tol`. Returns a warning that says what was found and done.
std::string fill_undriven(NetworkData& data, const std::vector<Eigen::Index>& ports, double tol);

/// `data` with a missing S12 taken from S21, and a missing S22 from S11, or the other way round.
/// Throws FitError unless it is a two-port with equal references.
NetworkData completed(NetworkData data);

}  // namespace snpice
