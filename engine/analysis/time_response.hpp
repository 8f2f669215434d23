// What a time-domain instrument would show for one sampled response H(f), without a fit.
//
// H is put on an even grid from DC, in magnitude and unwrapped phase, tapered by a Hann window
// that ends at the last frequency f_max, and transformed. The step then rises in about 1 / f_max
// and is centred on t = 0, so the times start a little below zero.
#pragma once

#include <Eigen/Core>
#include <span>

namespace snpice {

struct TimeResponse {
  Eigen::VectorXd time_s;
  Eigen::VectorXd impulse_per_s;
  Eigen::VectorXd step;
};

/// Needs at least three frequencies, rising. Grids of equal `frequency_hz` give equal times.
TimeResponse time_response(std::span<const double> frequency_hz, const Eigen::VectorXcd& response);

/// The impedance R (1 + rho) / (1 - rho) that a TDR reads from the step response rho of a
/// reflection, held between 0 and 200 R.
Eigen::VectorXd tdr_ohms(const Eigen::VectorXd& reflected_step, double reference_ohms);

}  // namespace snpice
