#include "engine/methods/rational/pole_edits.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "engine/linear/normal_solver.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A new pair's damping, over the width of the band that it stands for. Light damping lets vector
/// fitting move a pole far; one that is added is lighter still, to find what the others missed.
constexpr double kStartDamping = 0.3;
constexpr double kAddedDamping = 0.15;

/// Where spare poles lie beyond the band's edge, in widths of the band. Each is damped by a part of
/// that distance, so that together they can shape a smooth roll-off.
constexpr double kFurthestSpare = 2.5;
constexpr double kSpareRatio = 3.4;
constexpr std::array kSpareCorners{0.004, 0.06};  ///< Of real ones, over the lowest frequency.
constexpr double kSpareDamping = 0.6;
constexpr double kNarrowestSpan = 0.02;
constexpr Index kFewPoints = 16;

/// Pairs at the middles of `pairs` equal shares of `density`, as wide as a part of their share.
std::vector<Complex> pairs_by_density(std::span<const double> frequency_hz, VectorXd density,
                                      int pairs, double relative_width) {
  std::partial_sum(density.begin(), density.end(), density.begin());
  const Index last = density.size() - 1;
  const auto quantile_hz = [&](double share) {
    const double wanted = share * density(last) / pairs;
    const Index k = std::lower_bound(density.begin(), density.end() - 1, wanted) - density.begin();
    const double before = k > 0 ? density(k - 1) : 0;
    const double part = density(k) > before ? (wanted - before) / (density(k) - before) : 0.5;
    // Sample k stands for the stretch between the midpoints to its neighbours.
    const double low = frequency_hz[k] + (k > 0 ? frequency_hz[k - 1] : 0.5 * frequency_hz[0]);
    const double high = frequency_hz[k] + (k < last ? frequency_hz[k + 1] : frequency_hz[k]);
    return 0.5 * (low + part * (high - low));
  };
  std::vector<Complex> poles;
  for (int n = 0; n < pairs; ++n) {
    const double centre_hz = quantile_hz(n + 0.5);
    const double width_hz = std::min(quantile_hz(n + 0.75) - quantile_hz(n + 0.25), centre_hz);
    poles.push_back(kTwoPi * Complex(-relative_width * width_hz - 1e-6 * centre_hz, centre_hz));
  }
  return poles;
}

/// For each pole and entry, the squared error that the pole's removal would add.
MatrixXd removal_costs(const ErrorNorm& norm, const ResidueFit& fit) {
  const auto& poles = fit.layout.poles;
  const Design design(fit.layout, norm.guarded_hz());
  MatrixXd costs(poles.size(), fit.errors.size());
  Index column = 0;
  for (std::size_t g = 0; g < fit.layout.groups.size(); ++g) {
    const auto& [shape, entries, weight_class] = fit.layout.groups[g];
    const NormalSolver solver(design, shape, norm.guarded_weights(entries.front()), norm.hold());
    const MatrixXd inverse = solver.solve(MatrixXd::Identity(shape.unknowns(), shape.unknowns()));
    const MatrixXd& x = fit.coefficients[g];
    Index a = 0;
    for (Index k = 0; k < std::ssize(poles); ++k, ++a) {
      // x' inv(B) x, where B is the pole's block of the inverse normal matrix.
      auto cost = costs.row(k).segment(column, x.cols());
      cost = x.row(a).cwiseAbs2() / inverse(a, a);
      if (poles[k].imag() == 0) continue;
      const double slope = inverse(a + 1, a) / inverse(a, a);
      const double rest = inverse(a + 1, a + 1) - slope * inverse(a + 1, a);
      cost += (x.row(a + 1) - slope * x.row(a)).cwiseAbs2() / std::max(rest, 1e-300);
      ++a;
    }
    column += x.cols();
  }
  return costs / norm.count();
}

}  // namespace

std::vector<Complex> starting_poles(std::span<const double> frequency_hz, int count) {
  const auto points = std::ssize(frequency_hz);
  VectorXd density = VectorXd::Constant(points, 1 / static_cast<double>(points));
  for (Index k = 1; k < points; ++k) {
    density(k) += (frequency_hz[k] - frequency_hz[k - 1]) / (frequency_hz.back() - frequency_hz[0]);
  }
  std::vector<Complex> poles = pairs_by_density(frequency_hz, density, count / 2, kStartDamping);
  if (count % 2 == 1) poles.emplace_back(-kTwoPi * frequency_hz[points / 2]);
  return poles;
}

std::vector<Complex> with_more_poles(const ResidueFit& fit, int pairs) {
  // Entries near the worst count most, since the worst one is judged.
  const VectorXd emphasis = (fit.errors / fit.error()).cwiseAbs2();
  std::vector<Complex> poles = pairs_by_density(
      fit.norm.frequency_hz, fit.residual.cwiseAbs2() * emphasis, pairs, kAddedDamping);
  poles.insert(poles.end(), fit.layout.poles.begin(), fit.layout.poles.end());
  return poles;
}

std::vector<Complex> with_spare_poles(std::vector<Complex> poles, const ErrorNorm& norm,
                                      bool dense) {
  const double top = kTwoPi * norm.frequency_hz.back();
  const double low = kTwoPi * norm.frequency_hz.front();
  const double span = std::max(top - low, kNarrowestSpan * top);
  // With no points between a handful of samples, passivity may bend the response there too.
  const auto points = std::ssize(norm.frequency_hz);
  for (Index n = 0; points < kFewPoints && n < 2 * points; ++n) {
    const double spacing = span / static_cast<double>(2 * points);
    poles.emplace_back(-spacing, top - spacing * static_cast<double>(n));
  }
  const double ratio = dense ? std::sqrt(kSpareRatio) : kSpareRatio;
  for (int n = 0; kNarrowestSpan * std::pow(ratio, n) < kFurthestSpare; ++n) {
    const double beyond = span * kFurthestSpare / std::pow(ratio, n);
    const double damping = kSpareDamping * beyond + kNarrowestSpan * span;
    poles.emplace_back(-damping, top + beyond);
    if (!norm.reaches_dc() && beyond < low) poles.emplace_back(-damping, low - beyond);
  }
  // Near a lossless DC point the gain must be bent too, and far from the band these do that freely.
  if (!norm.reaches_dc()) {
    for (const double share : kSpareCorners) poles.emplace_back(-share * low);
  }
  return poles;
}

std::vector<Complex> with_wide_poles(std::vector<Complex> poles,
                                     std::span<const double> frequency_hz) {
  for (Complex& pole : poles) {
    const auto next = std::ranges::lower_bound(frequency_hz, pole.imag() / kTwoPi);
    if (next != frequency_hz.begin() && next != frequency_hz.end())
      pole.real(std::min(pole.real(), kTwoPi * (next[-1] - next[0]) / 2));
  }
  return poles;
}

std::vector<Complex> with_fewer_poles(const ErrorNorm& norm, const ResidueFit& fit, int most,
                                      double allowed) {
  const auto& poles = fit.layout.poles;
  const MatrixXd costs = removal_costs(norm, fit);
  const VectorXd worst = costs.rowwise().maxCoeff();
  std::vector<Index> ranking = column_range(0, std::ssize(poles));
  std::ranges::stable_sort(ranking, {}, [&](Index k) { return worst(k); });

  std::vector<bool> gone(poles.size() + 2, false);  // Pole k is at k + 1.
  VectorXd squared_errors = fit.errors.cwiseAbs2();
  for (const Index k : ranking) {
    const int size = poles[k].imag() == 0 ? 1 : 2;
    // Neighbours stand in for each other, so each looks cheap and only one may go.
    if (size > most || gone[k] || gone[k + 2]) continue;
    squared_errors += costs.row(k);
    if (squared_errors.maxCoeff() > allowed * allowed) break;
    gone[k + 1] = true;
    most -= size;
  }
  std::vector<Complex> kept;
  for (std::size_t k = 0; k < poles.size(); ++k) {
    if (!gone[k + 1]) kept.push_back(poles[k]);
  }
  return kept;
}

}  // namespace snpice
