// A power plane known both as samples and as a circuit, and a way to run `snpice` on it.
#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "engine/data/network_data.hpp"
#include "tests/support/ngspice.hpp"

namespace snpice::test {

/// Three ports, each through a lossy via to one lossy plane capacitance; DC and 1 kHz to 1 GHz.
NetworkData star_plane();

/// The same between the nodes vrm, cap and die: as parts, and as the block of "Plane.s3p".
inline constexpr std::string_view kStarCircuit =
    "Rp1 vrm q1 3m\nLp1 q1 hub 1n\nRp2 cap q2 2m\nLp2 q2 hub 0.3n\nRp3 die q3 1m\nLp3 q3 hub 0.1n\n"
    "Rp0 hub q0 0.1\nCp0 q0 0 2n\n";
inline constexpr std::string_view kStarBlock =
    "Apdn [vrm cap die] plane\n.model plane touchstone(file=\"Plane.s3p\")\n";

/// Writes "Plane.s3p", and the deck "deck.sp" with these lines.
void write_pdn_deck(ScratchFolder& folder, std::string_view lines);

struct Outcome {
  int status = 0;
  std::string log;  ///< Standard output and error.

  /// The object that `--json` printed.
  [[nodiscard]] nlohmann::json json() const;
};

Outcome run_snpice(const ScratchFolder& folder, std::vector<std::string> arguments);

}  // namespace snpice::test
