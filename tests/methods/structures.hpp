// Generated structures like those of the papers, with exact S-parameters on 50 ohms.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <string>
#include <vector>

#include "engine/core/types.hpp"
#include "engine/data/network_data.hpp"

namespace snpice::test {

/// Coupled conductors as equal sections of series R and L between shunt capacitors. Of N
/// conductors, number k runs from port k to port N + k.
struct Ladder {
  int sections = 1;
  double ohms = 0;          ///< In series, per section.
  Eigen::MatrixXd henries;  ///< Per section.
  Eigen::MatrixXd farads;   ///< Maxwell's matrix, at each end of each section.

  [[nodiscard]] NetworkData sample(const std::vector<double>& frequency_hz) const;

  /// SPICE elements between the nodes p1, p2 and so on.
  [[nodiscard]] std::string netlist() const;
};

/// A row of package pins of unequal lengths, whose coupling falls by `coupling` from pin to pin.
Ladder package(int pins, double coupling = 0.3);

/// Multiplies `data` by 1 + x shape(f), with the x that gives it the gain `wanted` at `peak_hz`.
void miscalibrate(NetworkData& data, double peak_hz, double wanted,
                  const std::function<Complex(double)>& shape);

/// Two pins to 15 GHz, with a smooth, causal error that gives them a little gain near 4 GHz.
NetworkData slightly_active_package();

/// Two long pins to 20 GHz, with a grounded one between them. Their weak crosstalk rings with the
/// guard's resonances, which hardly show in the other entries.
NetworkData guarded_pair(int points);

/// Nine vias in a square, through three plane pairs.
Ladder via_field();

/// Equal lossy conductors in a ring within a shield, with a capacitance at each end.
struct Cable {
  int conductors = 1;
  double delay_s = 0;
  double ohms = 0;         ///< At DC.
  double skin_nepers = 0;  ///< At 1 GHz.
  double launch_farads = 0;
  double mode_spread = 0;  ///< Of the modes' impedances around 50 ohms, relative.

  [[nodiscard]] NetworkData sample(const std::vector<double>& frequency_hz) const;
};

}  // namespace snpice::test
