// What `snpice run` has to tell, in each of its forms.
#pragma once

#include <string>
#include <vector>

#include "cli/console.hpp"
#include "cli/report/waveform_pages.hpp"
#include "driver/hspice.hpp"
#include "driver/simulation.hpp"

namespace snpice::cli {

struct RunResults {
  std::string deck;
  Translation translation;
  Simulation simulation;
  std::vector<std::string> blocks;
  std::vector<std::string> warnings;
  std::vector<report::NamedEye> eyes;
  std::vector<std::string> files;  ///< Those written.
};

report::Overview overview_of(const RunResults& results);

/// As text or JSON, with the failure if there was one.
void announce(const RunResults& results, Console& console);

}  // namespace snpice::cli
