// The small-signal behaviour of loads that only a simulator understands, such as transistors,
// behavioural sources and lines, from experiments on the whole circuit.
//
// A unit current into each of the K nodes that the unknown loads touch gives the K by K voltages V.
// The known part of the circuit would draw Y V at those voltages, so I = 1 - Y V flows into the
// rest. Its S-parameters, (V - R I) inv(V + R I), exist even where it holds ideal sources. The
// circuit is never cut, so every device stays at its true operating point.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "engine/load/loads.hpp"
#include "engine/model/model.hpp"

namespace snpice {

struct Experiments {
  std::vector<Terminals> nodes;
  std::vector<double> frequency_hz;     ///< At least four, evenly spaced in their logarithm.
  std::vector<Eigen::MatrixXcd> volts;  ///< V at each frequency; column k is for node k's current.
};

/// What must be added to `known` and the block's `model` to give those results. Between the
/// frequencies it is a cubic in their logarithm, and beyond them it is constant.
Multiport identify_black_box(Loads known, const Model& model, const Experiments& experiments);

}  // namespace snpice
