// Samples that their neighbours contradict: spikes, the seams between sweeps, a bad first sample.
//
// An entry is a suspect where it is far rougher than it is nearby. It is then predicted from its
// ten nearest neighbours, by polynomials and by rational functions, with and without its local
// delay. A sharp resonance shows in its neighbours, so a rational function predicts it. A glitch is
// what none of the good predictions reaches. It gives way to the best of them.
//
// In a reciprocal network, an entry is also a glitch where it alone differs from its transpose.
#pragma once

#include <optional>
#include <vector>

#include "engine/data/network_data.hpp"

namespace snpice {

struct Glitch {
  Eigen::Index sample;
  Eigen::Index entry;
  std::complex<double> value;  ///< What it should be,
  double doubt;                ///< how well that is known,
  double size;                 ///< and how far the sample is from it.
};

/// By rising sample. A sample at DC is left to the search for DC. Nothing under `least` counts.
std::vector<Glitch> find_glitches(const NetworkData& data, double least);

}  // namespace snpice
