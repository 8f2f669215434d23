// The response between the samples, where they are so sparse that a model could swing there.
//
// It is the polynomial through the six nearest samples, with each entry's local delay taken out
// where that helps. Its error is that of the same polynomial on a sample that was left out.
#pragma once

#include <vector>

#include "engine/data/network_data.hpp"

namespace snpice {

struct Interpolated {
  double frequency_hz;
  Eigen::VectorXcd values;  ///< Laid out as a sample.
  double error;             ///< Of the worst entry.
};

/// By rising frequency, from sample `lowest` up.
std::vector<Interpolated> between_samples(const NetworkData& data, Eigen::Index lowest);

}  // namespace snpice
