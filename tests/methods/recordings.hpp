#pragma once

#include <filesystem>

#include "tests/methods/structures.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {

/// Has ngspice drive each port of a ladder in turn with a Gaussian pulse.
struct Recording {
  double width_s = 6e-12;  ///< The pulse's standard deviation.
  double length_s = 1.5e-9;
  double step_s = 0.5e-12;
  double ohms = 50;  ///< Of every source.
  bool binary = true;

  /// The raw file of the ports' voltages and currents.
  std::filesystem::path operator()(ScratchFolder& folder, const Ladder& ladder) const;
};

}  // namespace snpice::test
