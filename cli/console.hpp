// All of a command's output. Results go to standard output, as text or as one JSON object;
// warnings, errors and progress go to standard error.
#pragma once

#include <chrono>
#include <nlohmann/json_fwd.hpp>
#include <string_view>

#include "engine/core/types.hpp"

namespace snpice::cli {

using Json = nlohmann::ordered_json;

class Console {
 public:
  Console(bool json, bool quiet);
  ~Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  /// A line of the result. Dropped under `--json` and `--quiet`.
  void say(std::string_view line);

  /// A line of the result that tells of a failure, so that `--quiet` keeps it.
  void insist(std::string_view line);

  /// The result as an object. Printed only under `--json`; call it once, last.
  void result(const Json& object);

  /// Always shown.
  void warn(std::string_view message);

  /// Always shown. Under `--json`, a command with no result gets {"error": message}.
  void fail(std::string_view message);

  /// Shows the activity where standard error is a terminal. Throws Interrupted after Ctrl-C.
  [[nodiscard]] Progress progress();

  /// The same, where nothing may be thrown.
  void show_progress(std::string_view activity);

 private:
  void clear_progress();

  bool json_;
  bool quiet_;
  bool animated_;
  bool progress_shown_ = false;
  bool result_given_ = false;
  std::chrono::steady_clock::time_point next_progress_;
};

}  // namespace snpice::cli
