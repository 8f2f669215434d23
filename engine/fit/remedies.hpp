// The ways to make a draft passive, or to keep an amplifier's stable. Each starts from the draft.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "engine/fit/candidate.hpp"
#include "engine/methods/method.hpp"

namespace snpice {

struct Remedy {
  std::string_view name;  ///< Empty for the draft as it is.
  /// Whether it is worth trying, after attempts of which `best` is the best, or before any.
  /// `fitted` is the draft's own distance.
  bool (*applies)(const Target&, const Draft&, const Distance& fitted, const Candidate* best);
  Candidate (*apply)(const Target&, const Draft&, const Progress&);
};

/// Where the way to DC is not known, a pole too slow to change the samples leads there.
Model with_dc_held(Model model, const Target& target);

/// About the operations of one enforcement.
double enforcement_cost(const Model& model, const Target& target);

/// In the order in which to try them. At least one applies to any draft.
std::vector<Remedy> remedies();

}  // namespace snpice
