// One deck, run as batch ngspice would run it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "driver/deck.hpp"
#include "driver/session.hpp"

namespace snpice {

/// The result of a `.meas` line, or of a script's `meas`.
struct Measurement {
  std::string name;
  std::optional<double> value;  ///< Empty if it failed.

  bool operator==(const Measurement&) const = default;
};

struct Simulation {
  std::vector<Plot> plots;  ///< After a failure, as far as they got.
  std::vector<Measurement> measurements;
  std::string failure;  ///< Empty if all went well.
  bool interrupted = false;
};

/// Runs the deck's script, and then its analysis lines unless the script ran them.
Simulation simulate(const Deck& deck, const Progress& progress = {}, const Listener& listener = {});

}  // namespace snpice
