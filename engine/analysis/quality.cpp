#include "engine/analysis/quality.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/core/parallel.hpp"
#include "engine/core/types.hpp"
#include "engine/numerics/dense.hpp"

namespace snpice {
namespace {

using Eigen::Index;

/// The percentages that good, acceptable and inconclusive must exceed.
using Thresholds = std::array<double, 3>;
constexpr Thresholds kStrict{99.9, 99, 80};
constexpr Thresholds kLenient{80, 50, 20};

void set_percent(QualityFigure& figure, double percent, const Thresholds& thresholds) {
  figure.percent = percent;
  figure.grade = static_cast<Grade>(
      std::ranges::count_if(thresholds, [&](double least) { return percent <= least; }));
}

double percent_within(const Eigen::ArrayXd& measure, double allowed) {
  return 100 * std::max(0.0, 1 - (measure - allowed).max(0).mean() / 0.1);
}

QualityFigure passivity_of(const NetworkData& data) {
  Eigen::ArrayXd gain(data.points());
  parallel_for(data.points(), 64, [&](Index k) { gain[k] = singular_values(data.s(k))[0]; });
  QualityFigure figure;
  Index worst = 0;
  figure.worst = gain.maxCoeff(&worst);
  figure.worst_hz = data.frequency_hz[worst];
  set_percent(figure, percent_within(gain, 1.00001), kStrict);
  return figure;
}

QualityFigure reciprocity_of(const NetworkData& data) {
  QualityFigure figure{.worst_hz = data.frequency_hz[0]};
  const auto pairs = static_cast<double>(data.ports() * (data.ports() - 1));
  if (pairs == 0) return figure;
  Eigen::ArrayXd mean(data.points());
  for (Index k = 0; k < data.points(); ++k) {
    const Eigen::MatrixXd difference = (data.s(k) - data.s(k).transpose()).cwiseAbs2().cwiseSqrt();
    mean[k] = difference.sum() / pairs;
    if (difference.maxCoeff() <= figure.worst) continue;
    figure.worst = difference.maxCoeff(&figure.row, &figure.column);
    figure.worst_hz = data.frequency_hz[k];
  }
  set_percent(figure, percent_within(mean, 1e-6), kStrict);
  return figure;
}

QualityFigure causality_of(const NetworkData& data) {
  struct Turning {
    double clockwise = 0;
    double total = 0;
    double worst = 0;
    Index worst_point = 0;
  };
  std::vector<Turning> entries(data.samples.rows());
  for (Index k = 1; k + 1 < data.points(); ++k) {
    for (Index n = 0; n < data.samples.rows(); ++n) {
      const Complex before = data.samples(n, k) - data.samples(n, k - 1);
      const Complex after = data.samples(n, k + 1) - data.samples(n, k);
      const double turn = after.real() * before.imag() - after.imag() * before.real();
      Turning& entry = entries[n];
      entry.clockwise += std::max(turn, 0.0);
      entry.total += std::abs(turn);
      if (-turn <= entry.worst) continue;
      entry.worst = -turn;
      entry.worst_point = k;
    }
  }
  // Less is the rounding of a constant entry, which turns either way.
  constexpr double kLeastTurning = 1e-22;
  const auto share = [](const Turning& t) {
    return t.total > kLeastTurning ? t.clockwise / t.total : 1;
  };
  const auto worst = std::ranges::min_element(entries, {}, share);
  const Index n = worst - entries.begin();
  QualityFigure figure{.worst = worst->total > kLeastTurning ? worst->worst / worst->total : 0,
                       .worst_hz = data.frequency_hz[worst->worst_point],
                       .row = n % data.ports(),
                       .column = n / data.ports()};
  set_percent(figure, 100 * share(*worst), kLenient);
  return figure;
}

}  // namespace

std::string_view to_string(Grade grade) {
  constexpr std::array<std::string_view, 4> kNames{"good", "acceptable", "inconclusive", "poor"};
  return kNames.at(static_cast<std::size_t>(grade));
}

Quality grade_quality(const NetworkData& data) {
  return {passivity_of(data), reciprocity_of(data), causality_of(data)};
}

}  // namespace snpice
