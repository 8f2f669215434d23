#pragma once

#include <cstdint>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace snpice {

enum class Status : std::uint8_t {
  kPassed,
  kFailed,    ///< The results differ from the baseline.
  kError,     ///< There was no comparison: no baseline, nothing to compare, a crash, no time left.
  kRecorded,  ///< A new baseline was written.
};

/// "passed", "failed", "error" or "recorded".
std::string_view to_string(Status status);

/// How one deck of a suite fared.
struct Outcome {
  std::string deck;  ///< From the suite's folder.
  Status status = Status::kError;
  std::vector<std::string> messages;
  int compared = 0;  ///< Signals and measurements.
  double seconds = 0;
  std::string log;      ///< The file of what ngspice printed.
  std::string overlay;  ///< The page of a failure's plots, or empty.
};

Outcome error_outcome(std::string deck, std::string message);

/// Outcomes pass between processes and machines as `snpice test --json` prints them.
nlohmann::ordered_json outcome_json(const Outcome& outcome);
/// Throws nlohmann::json::exception or Error for anything else.
Outcome outcome_of(const nlohmann::ordered_json& object);

/// A JUnit XML report. A recorded deck counts as skipped.
std::string junit_xml(std::string_view suite, const std::vector<Outcome>& outcomes);

}  // namespace snpice
