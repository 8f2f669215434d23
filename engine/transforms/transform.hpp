// A target that is easier to fit than the user's, and the way back from its model.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/model/model.hpp"
#include "engine/prepare/target.hpp"

namespace snpice {

struct Transform {
  std::string name;
  Target target;
  /// Empty where the model is judged against this target, and the user is told so.
  std::function<Model(const Model&)> back;
};

/// A part that is one impedance, as that one-port: see engine/analysis/two_terminal.hpp. Its other
/// mode then stays exactly open or shorted, so no entry's noise leaks into its ESR or its Q.
std::optional<Transform> as_two_terminals(const Target& target);

/// The rising delays that are worth adding to data that responds before it is driven, as after too
/// much de-embedding: see engine/analysis/precursor.hpp. A delay is a line at each port. That is
/// harmless between matched ends, but adds to the impedance of a rail or a two-terminal part, so
/// there are none unless the part takes up waves somewhere in its band.
std::vector<double> harmless_delays_s(const Target& target);

Transform with_added_delay(const Target& target, double delay_s);

/// The target without its points under the band, and without any that is no sample. Where such a
/// guess and the samples contradict each other, the samples must win. Nothing if it has none.
std::optional<Transform> without_gap(const Target& target);
std::optional<Transform> samples_alone(const Target& target);

}  // namespace snpice
