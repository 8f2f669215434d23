#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace snpice {

/// A process in a group of its own, with no input and with its output in a file. The whole group
/// is killed with the object, and the process with its parent.
class Child {
 public:
  /// Runs `body` in a copy of this process, which must have one thread. It returns the exit status.
  Child(const std::function<int()>& body, const std::filesystem::path& log);
  /// Runs a program from the search path.
  Child(std::vector<std::string> command, const std::filesystem::path& log);
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  /// The exit status, or minus the signal that ended it. Empty while it runs.
  [[nodiscard]] std::optional<int> poll() const;

  /// Waits for that, calling `meanwhile` often.
  [[nodiscard]] int wait(const std::function<void()>& meanwhile = {}) const;

 private:
  pid_t id_;
};

/// Sleeps for a moment, or until a signal comes.
void pause_briefly();

}  // namespace snpice
