#pragma once

#include <Eigen/Core>
#include <vector>

#include "engine/core/types.hpp"

namespace snpice {

/// The zeros of the function with these coefficients of pole_basis(): the real ones, and the upper
/// one of each pair.
std::vector<Complex> zeros_of(const std::vector<Complex>& poles,
                              const Eigen::VectorXd& coefficients);

}  // namespace snpice
