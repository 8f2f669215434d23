#pragma once

#include <ctime>

namespace snpice::test {

/// Processor time since construction, summed over threads.
class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return static_cast<double>(std::clock() - start_) / CLOCKS_PER_SEC;
  }

 private:
  std::clock_t start_ = std::clock();
};

}  // namespace snpice::test
