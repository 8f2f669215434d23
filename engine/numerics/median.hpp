#pragma once

#include <Eigen/Core>
#include <algorithm>

namespace snpice {

/// The middle value of `x`, which is not empty; of an even count, the upper one.
inline double median(Eigen::VectorXd x) {
  std::ranges::nth_element(x, x.begin() + x.size() / 2);
  return x(x.size() / 2);
}

}  // namespace snpice
