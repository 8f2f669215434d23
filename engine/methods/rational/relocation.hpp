// One step of relaxed fast vector fitting (Gustavsen and Semlyen, "Rational approximation of
// frequency responses by vector fitting"; with delays, Chinea et al., "On the construction of
// guaranteed passive macromodels for high-speed channels"). With sigma(s) and each N_m(s) rational
// on the present poles, it minimises over the responses H
//
//   sum of |W (sum over m of exp(-s tau_m) N_m(s) - sigma(s) H(s))|^2,   with mean Re sigma = 1,
//
// and takes the zeros of sigma as the new poles. Each response's N_m are projected out on their
// own, in an orthonormal basis, which leaves one small system for sigma.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "engine/core/types.hpp"
#include "engine/linear/error_norm.hpp"

namespace snpice {

/// Responses that share their delays and weights.
struct ResponseSet {
  Eigen::MatrixXcd values;  ///< Laid out as FitTargets::values.
  Eigen::Index entry = 0;   ///< Whose weights they have.
  std::vector<double> delays_s{0};
  bool delayed_constants = true;  ///< Whether a delayed N_m has a constant.
};

/// The new poles: stable, and no sharper than the samples around them can show.
std::vector<Complex> relocate_poles(const ErrorNorm& norm,
                                    const std::vector<ResponseSet>& responses,
                                    const std::vector<Complex>& poles);

}  // namespace snpice
