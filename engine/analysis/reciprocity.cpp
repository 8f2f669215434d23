#include "engine/analysis/reciprocity.hpp"

namespace snpice {

bool is_reciprocal(const NetworkData& data, double tol) {
  constexpr double kNegligibleShare = 0.1;
  constexpr double kMostNoise = 3;
  // Successive samples of noise differ by twice its mean square, and those of a response by less.
  constexpr double kWhite = 1.6;
  const Eigen::Index ports = data.ports();
  Eigen::ArrayXXd squares = Eigen::ArrayXXd::Zero(ports, ports);
  Eigen::ArrayXXd steps = squares;
  Eigen::ArrayXXcd last = Eigen::ArrayXXcd::Zero(ports, ports);
  for (Eigen::Index k = 0; k < data.points(); ++k) {
    Eigen::ArrayXXcd skew = 0.5 * (data.s(k) - data.s(k).transpose());
    squares += skew.abs2();
    steps += (skew - last).abs2();
    last.swap(skew);
  }
  const double unit = tol * tol * static_cast<double>(data.points());
  return (squares <= kNegligibleShare * kNegligibleShare * unit ||
          (squares <= kMostNoise * kMostNoise * unit && steps >= kWhite * squares))
      .all();
}

}  // namespace snpice
