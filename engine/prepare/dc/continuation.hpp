#pragma once

#include <Eigen/Core>
#include <functional>
#include <string>
#include <vector>

#include "engine/prepare/dc/resistors.hpp"

namespace snpice {

/// S at one frequency under the band, and about the largest error of an entry.
struct GapPoint {
  Eigen::MatrixXcd s;
  double error;
};

/// How a network goes on below its first sample.
struct Continuation {
  DcEstimate dc;
  /// It meets the first sample, and ends near `dc`.
  std::function<GapPoint(double frequency_hz)> at;
  std::vector<std::complex<double>> poles;  ///< Those under the band that this needs.
  std::string doubt;                        ///< Empty, or why the samples do not settle `dc`.
};

}  // namespace snpice
