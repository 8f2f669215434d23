// The cases that `--sweep` asks for.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "driver/pdn/power_deck.hpp"

namespace snpice {

struct SweepRequest {
  /// Reads "PARTS=V1,V2,..." or "PARTS=N%", where "*" in PARTS stands for any text. A value may be
  /// a signed percentage; one without a sign means both ends of that tolerance. Throws OptionError.
  explicit SweepRequest(std::string_view text);

  struct Setting {
    std::string label;
    double amount = 0;
    bool is_factor = false;
  };

  std::string pattern;
  std::vector<Setting> settings;
};

struct SweepCase {
  std::string label;  ///< "cbulk -20%".
  Scaling scaling;
};

/// A case for each setting, in which all matching parts change together. Throws OptionError if
/// there is no such part.
std::vector<SweepCase> cases_of(const SweepRequest& request, const FlatNetlist& netlist);

}  // namespace snpice
