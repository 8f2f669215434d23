// The zeros of f(s) = d + sum over k of r_k / (s - p_k), by the iteration of Aberth and Ehrlich on
// its numerator. With g = f'/f + sum over k of 1 / (z_i - p_k), each zero moves by
//
//   -1 / (g - sum over j other than i of 1 / (z_i - z_j)).
//
// A sweep costs n^2 operations where the eigenvalue problem costs 10 n^3, and few are needed,
// since each zero starts beside a pole.
#pragma once

#include <optional>
#include <vector>

#include "engine/core/types.hpp"

namespace snpice {

/// Poles, residues and zeros list a conjugate pair once, by its upper member. Nothing where the
/// iteration does not settle on real zeros and such pairs.
std::optional<std::vector<Complex>> rational_zeros(const std::vector<Complex>& poles,
                                                   const std::vector<Complex>& residues,
                                                   double constant);

}  // namespace snpice
