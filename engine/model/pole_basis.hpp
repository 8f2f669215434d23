// The functions that real coefficients multiply in d + sum over k of r_k / (s - p_k):
//
//   a real pole      1 / (s - p)                                          times r
//   a pair           1 / (s - p) + 1 / (s - p*),  j / (s - p) - j / (s - p*)   times Re r, Im r
//   last             1                                                    times d
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "engine/core/types.hpp"

namespace snpice {

/// One row per frequency, and order(poles) + 1 columns.
Eigen::MatrixXcd pole_basis(const std::vector<Complex>& poles,
                            std::span<const double> frequency_hz);

/// The coefficients of those columns.
Eigen::VectorXd pack(const std::vector<Complex>& poles, const std::vector<Complex>& residues,
                     double constant);

/// The residues among such coefficients.
std::vector<Complex> unpack(const std::vector<Complex>& poles, const Eigen::VectorXd& packed);

/// The distance from this frequency to the nearest pole: how far any response with these poles can
/// be followed without a new sample. Infinite without poles.
double feature_width_hz(const std::vector<Complex>& poles, double frequency_hz);

/// Rising frequencies from 0 to `top_hz`, each step `fraction` of the feature width at its start.
std::vector<double> resolving_grid(const std::vector<Complex>& poles, double top_hz,
                                   double fraction);

/// The largest |p| / 2 pi, or 0.
double fastest_pole_hz(const std::vector<Complex>& poles);

}  // namespace snpice
