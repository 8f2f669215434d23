// What a deck gave when it was last accepted. The file is described in docs/test.md.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "driver/simulation.hpp"
#include "driver/suite/rules.hpp"

namespace snpice {

/// One signal of one analysis, with its own points.
struct Trace {
  std::string analysis;  ///< "tran"; a deck's second one is "tran#2".
  Signal scale;
  Signal signal;
  double resolution = 0;  ///< How far thinning and rounding may have moved it.

  [[nodiscard]] bool is_waveform() const { return scale.quantity == "time"; }
  /// How far the value at a point may be off. The size that `tolerance.relative` multiplies is the
  /// swing of a real sweep, but at least a thousandth of its peak; otherwise the point's magnitude.
  [[nodiscard]] std::vector<double> allowance(const Tolerance& tolerance) const;
};

struct Baseline {
  std::vector<Trace> traces;
  std::vector<Measurement> measurements;
};

/// The part of `simulation` that `rules` name, whole. Throws Error if that is nothing, or for a
/// name that matches nothing.
Baseline select_results(const Simulation& simulation, const Rules& rules);

/// `results` with only the points and digits that keep them within a tenth of their tolerance.
/// Throws Error for a failed measurement or a value that is not finite.
Baseline compact(Baseline results, const Rules& rules);

std::filesystem::path baseline_path(const std::filesystem::path& deck);
void save_baseline(const Baseline& baseline, const std::filesystem::path& file);
Baseline load_baseline(const std::filesystem::path& file);

}  // namespace snpice
