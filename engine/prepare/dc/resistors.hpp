// From an uncertain S at DC to a network of resistors: see nets.hpp.
//
// A branch is kept only where its interval excludes zero, and where it is no small remainder of a
// long extrapolation, as a loss that fades with frequency would leave. A resistance is the middle
// of its interval, which ends at zero below, and above at the resistance of the first sample.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <random>
#include <vector>

#include "engine/analysis/noise.hpp"

namespace snpice {

/// The random draws that stand for an estimate's noise. They give its size to a quarter.
inline constexpr int kDraws = 8;
/// A leak under this share of a capacitor's admittance may be its dielectric's own loss.
inline constexpr double kLeastLossTangent = 1e-3;

struct DcEstimate {
  Eigen::MatrixXd s;
  /// The variance of any linear figure of `s` is the sum of that figure's squares over these.
  std::vector<Eigen::MatrixXd> deviations;
  Eigen::MatrixXd noise;   ///< Of each entry of a sample.
  Eigen::MatrixXcd first;  ///< The sample that `s` was extrapolated from.
  /// Whether `s` is a solver's own, so that its errors are rounding and no resistance need move.
  bool is_exact = false;
  Eigen::MatrixXcd octave{};  ///< S at twice the frequency of `first`, where that is known.

  /// The standard error of each entry.
  [[nodiscard]] Eigen::MatrixXd errors() const;

  /// The standard error of u' s v.
  [[nodiscard]] double error(const Eigen::VectorXd& u, const Eigen::VectorXd& v) const;

  /// Adds deviations for independent errors of these `sizes`.
  void add_noise(const Eigen::MatrixXd& sizes);
};

/// The likeliest network of resistors, with the deviations that are left within such networks.
DcEstimate nearest_resistors(DcEstimate estimate, const std::vector<double>& reference_ohms);

/// The standard error of a port's voltage per volt of a source, with each port behind a stiff or a
/// weak resistor.
double bias_error(const DcEstimate& estimate, const std::vector<double>& reference_ohms);

}  // namespace snpice
