// Which ports connect through to which.
//
// A port is judged in the lowest part of the band where it passes power on nearly as well as it
// ever does. That is at DC for a line, below any crosstalk, and in the pass band for a filter or a
// coupled link. Its partners are the ports that get at least half the amplitude of the strongest.
#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "engine/data/mixed_mode.hpp"
#include "engine/data/network_data.hpp"

namespace snpice {

/// Ports count from 0. `from` is the lower one, unless the path works only the other way.
struct ThroughPath {
  Eigen::Index from = 0;
  Eigen::Index to = 0;
  double gain = 0;  ///< The RMS of |S(to, from)| near `frequency_hz`.
  double frequency_hz = 0;
  bool one_way = false;  ///< The reverse gain is under a third of it, as in an amplifier.
};

struct Connections {
  std::vector<ThroughPath> paths;
  /// The ports that paths join, by rising first port. A port without a path is alone in its group.
  std::vector<std::vector<Eigen::Index>> groups;
};

Connections find_connections(const NetworkData& data);

/// With ports counted from 1: "1 <-> 2, 3 <-> 4", "1 -> 2", "1, 2, 3 joined; 4 isolated".
std::string describe(const Connections& connections);

/// For an even number of plain lines, taken two at a time: the differential mode at the near end
/// of each pair and then at its far end, followed by the common modes likewise. So for one pair,
/// to_mixed_mode gives Sdd21 in row 1, column 0. Empty for any other network.
std::vector<Mode> likely_modes(const Connections& connections, const NetworkData& data);

}  // namespace snpice
