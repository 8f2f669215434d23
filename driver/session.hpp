// ngspice inside this process, with the plugin loaded.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "driver/plot.hpp"
#include "engine/core/types.hpp"

namespace snpice {

/// Told each line that ngspice prints, and whether it went to its standard error.
using Listener = std::function<void(std::string_view line, bool is_error)>;

/// The library's state is global, so only one Session may exist at a time. Each starts with no
/// circuit and no plots. Failures are thrown as Error, in ngspice's own words.
///
/// `progress` is called at every point of an analysis. An exception from it stops the analysis and
/// comes out of load() or command(). After that, a script's `quit` or a fatal error, plots() still
/// works but this process can simulate no more.
class Session {
 public:
  explicit Session(Progress progress = {}, Listener listener = {});
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Replaces the circuit and the plots with a deck, title first, and runs its `.control` section.
  /// Its `file=` names are relative to `folder`.
  void load(const std::vector<std::string>& lines, const std::filesystem::path& folder);

  /// Runs one command, such as "run" or "ac dec 10 1k 1g", and returns what it printed.
  std::string command(const std::string& line);

  /// Whether the library still takes commands.
  [[nodiscard]] bool alive() const;

  /// The results so far, oldest first.
  [[nodiscard]] std::vector<Plot> plots() const;

 private:
  class Host;
  Host* host_;
};

}  // namespace snpice
