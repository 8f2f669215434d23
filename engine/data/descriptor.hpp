#pragma once

#include <unistd.h>

#include <utility>

namespace snpice {

/// Owns a POSIX file descriptor. A negative number is no descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  ~Descriptor() { close(); }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }

  /// Whether it was open and closed cleanly. Some file systems report a failed write only here.
  bool close() { return is_open() && ::close(std::exchange(number_, -1)) == 0; }

 private:
  int number_;
};

}  // namespace snpice
