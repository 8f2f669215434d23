#include "engine/linear/error_norm.hpp"

#include <algorithm>
#include <cmath>

namespace snpice {

double ErrorNorm::hold() const { return 0.2 * accuracy * std::sqrt(count()); }

std::vector<double> ErrorNorm::guard_hz() const {
  constexpr double kGrowth = 1.35;
  const double low = frequency_hz.front();
  const double top = frequency_hz.back() > 0 ? frequency_hz.back() : 1;
  const double span = std::max(top - low, 1e-3 * top);
  std::vector<double> guards;
  const auto add = [&](double edge, double gap, double widest) {
    while (std::abs(gap) < widest) {
      guards.push_back(edge + gap);
      gap *= kGrowth;
    }
  };
  if (low > 0) {
    guards.push_back(0);
    add(low, -std::min(0.01 * span, 0.3 * low), low);
  }
  add(top, 0.01 * span, 30 * top);
  guards.push_back(1e3 * top);
  return guards;
}

std::vector<double> ErrorNorm::guarded_hz() const {
  std::vector<double> all = frequency_hz;
  const std::vector<double> guards = guard_hz();
  all.insert(all.end(), guards.begin(), guards.end());
  return all;
}

Eigen::VectorXd ErrorNorm::guarded_weights(Eigen::Index entry) const {
  const auto guards = std::ssize(guard_hz());
  Eigen::VectorXd all(weights.rows() + guards);
  all.head(weights.rows()) = weights_of(entry);
  all.tail(guards).setConstant(hold() / std::sqrt(static_cast<double>(guards)));
  if (guard_factors.size() == weights.cols()) {
    const double most = guard_factors(classes.empty() ? 0 : classes[entry]);
    all.tail(guards) *= std::max(std::min(all(weights.rows() - 1), most), 1.0);
  }
  return all;
}

Eigen::ArrayXXd local_rms(const Eigen::ArrayXXd& squares, Eigen::Index first) {
  Eigen::ArrayXXd local = squares;
  const Eigen::Index count = squares.rows() - first;
  for (Eigen::Index k = 0; k < count; ++k) {
    // The lowest samples of an even grid lie far apart in ratio, so fewer are taken together.
    const Eigen::Index reach = 2 + std::min(k / 8, count / 80);
    const Eigen::Index low = std::max<Eigen::Index>(k - reach, 0);
    local.row(first + k) =
        squares.middleRows(first + low, std::min(k + reach + 1, count) - low).colwise().mean();
  }
  return local.sqrt().max(1e-300);
}

double band_distance(const Eigen::ArrayXXd& excess, Eigen::Index first, bool strict) {
  // A user reads the lowest decade of an even grid as much as the highest.
  const Eigen::Index count = excess.rows() - first;
  const auto samples = static_cast<double>(count);
  Eigen::ArrayXd shares = Eigen::ArrayXd::Ones(excess.rows());
  shares.tail(count) +=
      samples / std::log1p(samples) / Eigen::ArrayXd::LinSpaced(count, 2, samples + 1);
  const auto mean = [&](const Eigen::ArrayXXd& values) {
    return (values.rowwise().mean() * shares).sum() / shares.sum();
  };
  const Eigen::ArrayXXd over = (excess / 2).max(1.0);
  return strict ? std::log(mean(over.square())) / 2 : 4 * std::log(mean(over.sqrt().sqrt()));
}

}  // namespace snpice
