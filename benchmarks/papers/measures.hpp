// What the experiments share. Each is a test case that prints its table and checks its target.
#pragma once

#include <ctime>
#include <initializer_list>
#include <string_view>
#include <utility>

#include "engine/fit/options.hpp"
#include "engine/linear/error_norm.hpp"
#include "engine/model/response.hpp"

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

/// Options as a user gives them: "order=6 enforce=hamiltonian".
FitOptions options_from(std::string_view settings);

/// Every sample of `data` alike, with no DC point to keep.
ErrorNorm even_norm(const NetworkData& data);

/// The RMS over the data's samples of the worst entry's error.
double rms_error(const Model& model, const NetworkData& data);

}  // namespace snpice::test
