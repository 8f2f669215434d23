#pragma once

#include <string>
#include <vector>

#include "cli/console.hpp"
#include "driver/simulation.hpp"

namespace snpice::cli {

/// Sorts what ngspice prints: a script's output is passed on, the simulator's chatter is dropped,
/// and warnings are shown once and kept for the report.
class Transcript {
 public:
  explicit Transcript(Console& console) : console_(console) {}

  [[nodiscard]] Listener listener();
  void warn(const std::string& message);
  /// Shows ngspice's complaints, but for those that the failure repeats.
  void finish(const Simulation& simulation);

  /// The plugin's line on each model.
  [[nodiscard]] const std::vector<std::string>& blocks() const { return blocks_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  void hear(std::string_view line, bool is_error);

  Console& console_;
  std::vector<std::string> blocks_;
  std::vector<std::string> warnings_;
  std::vector<std::string> complaints_;
  bool in_solution_ = false;
};

}  // namespace snpice::cli
