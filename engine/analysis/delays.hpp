// What the data says about delay, without a fit.
#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "engine/data/network_data.hpp"

namespace snpice {

struct DelayAnalysis {
  /// When each entry's strongest arrival comes. Zero where the entry is negligible.
  Eigen::MatrixXd delay_s;
  double longest_s = 0;      ///< The latest of those among the entries that carry real signal.
  double unambiguous_s = 0;  ///< 1 over the largest frequency step.
  /// Whether the step is too coarse for the delay: the round trip does not fit in `unambiguous_s`.
  bool too_coarse = false;
  /// The RMS size of what the worst entry does before time zero, which no causal model can follow.
  double noncausal_rms = 0;
  Eigen::Index noncausal_entry = 0;
};

/// By Gabor analysis of the part of the band that is sampled finely enough; see gabor.hpp.
DelayAnalysis analyse_delays(const NetworkData& data);

/// Sentences about a step that is too coarse, or a part before time zero that is above `tol`.
std::vector<std::string> delay_warnings(const DelayAnalysis& analysis, double tol);

}  // namespace snpice
