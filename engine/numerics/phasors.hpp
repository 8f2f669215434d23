#pragma once

#include <Eigen/Core>
#include <span>

namespace snpice {

/// exp(-j 2 pi x scale) for each x: one delay at many frequencies, or many delays at one.
Eigen::VectorXcd delay_factors(std::span<const double> x, double scale);

}  // namespace snpice
