// From waves to nodal analysis. Stepping uses voltage waves, a = (v + R i) / 2 and
// b = (v - R i) / 2, in which the model's S_ij is multiplied by sqrt(R_i / R_j). With b = S a + b0,
//
//   a = M (v - b0),   M = inverse of (I + S),   i = (2 a - v) / R,   Y = (2 M - I) / R.
//
// An ideal short or through connection has no Y. Only where I + S is singular to about 1e-7 is S
// shrunk, by 4e-8: a micro-ohm in series with a 50 ohm port. Each port also leaks 1e-12 S, as a
// junction does in SPICE, so that one with no DC path does not make the circuit singular.
#pragma once

#include <Eigen/Core>
#include <span>

namespace snpice {

template <class Matrix>
struct NodalForm {
  Matrix wave_gain;   ///< M.
  Matrix admittance;  ///< Y, in siemens.
  double shrink = 1;  ///< What S was multiplied by, and so b0 must be.
};

/// `scattering` is in voltage waves. Throws Error if it is not finite.
NodalForm<Eigen::MatrixXd> nodal_form(const Eigen::MatrixXd& scattering,
                                      std::span<const double> reference_ohms);

/// The Y of a model's own S, which is in power waves.
Eigen::MatrixXcd admittance_of(Eigen::MatrixXcd scattering, std::span<const double> reference_ohms);

}  // namespace snpice
