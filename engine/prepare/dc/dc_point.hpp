// The network that a model must be at DC, and the way there from the first sample.
//
// The samples above DC are followed down, as a lumped network (lumped.hpp) or as lines
// (echoes.hpp), whichever is the surer. The user's `dc=` takes the place of where that ends. So
// does the file's own sample at DC, unless it is noisier, or its neighbours contradict it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/data/network_data.hpp"
#include "engine/model/summary.hpp"
#include "engine/options/options.hpp"
#include "engine/prepare/between.hpp"

namespace snpice {

struct DcPoint {
  std::optional<Eigen::MatrixXd> s;  ///< Nothing for an amplifier whose file has no DC sample.
  /// Whether the way from `s` to the first sample above DC is known. It leads through `gap`, which
  /// is empty where that sample is a mere step away.
  bool is_joined = false;
  std::vector<Interpolated> gap;
  std::vector<Complex> poles;  ///< Those under the band that the way needs.
  bool drops_sample = false;   ///< Whether the file's sample at DC is contradicted.
  std::string description;     ///< The network in words, and what it rests on.
  std::vector<std::string> warnings;
};

/// With `passive`, DC is a network of resistors. Each attempt adds a line to `trace`.
/// Throws FitError if the option `dc` names a port that is not there.
DcPoint find_dc_point(const NetworkData& data, const FitOptions& options, bool passive,
                      std::vector<TraceLine>& trace);

}  // namespace snpice
