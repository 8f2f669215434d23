// What the plugin's tests build their decks from.
#pragma once

#include <string>
#include <string_view>

#include "engine/model/model.hpp"
#include "tests/support/ngspice.hpp"

namespace snpice::test {

/// A Touchstone file of a resistor in series between two ports, with 1 pF across the second.
std::string small_touchstone(double series_ohms = 50);

/// A folder to simulate in.
struct DeckFixture {
  ScratchFolder folder;

  /// Saves `model`, and returns a `.model` line of that name for it.
  [[nodiscard]] std::string saved(std::string_view name, const Model& model) const;

  /// Has ngspice sweep the subcircuit `original` in `definition` from DC, and writes the result as
  /// a Touchstone file. Returns a subcircuit `block`, with the same ports, that uses the file.
  std::string measured(std::string_view definition, int ports, double highest_hz, int points);
};

}  // namespace snpice::test
