#include "engine/prepare/glitches.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/analysis/noise.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/types.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/numerics/median.hpp"

namespace snpice {
namespace {

using Eigen::ArrayXcd;
using Eigen::ArrayXd;
using Eigen::Index;

constexpr Index kNeighbours = 10;
/// In standard errors. Those come from a few residuals, so their tails are far from Gaussian.
constexpr double kOutlier = 8;

/// One entry along the samples above DC.
struct EntrySweep {
  std::span<const double> hz;
  ArrayXcd values;
};

struct Prediction {
  Complex value;
  double error = std::numeric_limits<double>::infinity();
};

/// The value at x = 0 of N / D that minimises |N(x) - y D(x)|, where D(0) = 1.
Prediction rational_at_zero(const ArrayXd& x, const ArrayXcd& y, int zeros, int poles) {
  // Under its values at the neighbours, each column carries what it adds to D there.
  const Index count = x.size();
  Eigen::MatrixXcd columns = Eigen::MatrixXcd::Zero(2 * count, zeros + poles + 2);
  ArrayXcd power = ArrayXcd::Ones(count);
  for (int n = 0; n <= zeros; ++n, power *= x) {
    columns.col(poles + zeros - n).head(count) = power;
    if (n <= poles) columns.col(n == 0 ? columns.cols() - 1 : n - 1) << power * y, power;
  }
  Complex value;
  double left = 0;  // Of the constant's column, once the others are taken out.
  for (Index n = 0; n + 1 < columns.cols(); ++n) {
    left = columns.col(n).head(count).squaredNorm();
    for (Index later = n + 1; later < columns.cols(); ++later) {
      value = columns.col(n).head(count).dot(columns.col(later).head(count)) / left;
      columns.col(later) -= value * columns.col(n);
    }
  }
  const ArrayXd denominators = columns.rightCols<1>().tail(count).array().abs2();
  const double variance = (columns.rightCols<1>().head(count).array().abs2() / denominators).sum() /
                          static_cast<double>(count + 1 - columns.cols());
  const double error = std::sqrt(variance * (1 + denominators.mean() / left));
  return std::isfinite(error) ? Prediction{value, error} : Prediction{};
}

/// What the neighbours of sample `k` say of it, best first.
std::vector<Prediction> predictions(const EntrySweep& trace, Index k) {
  const Index first =
      std::clamp<Index>(k - kNeighbours / 2, 0, trace.values.size() - kNeighbours - 1);
  ArrayXd x(kNeighbours);
  ArrayXcd y(kNeighbours);
  for (Index n = 0; n < kNeighbours; ++n) {
    const Index other = first + n + (first + n >= k ? 1 : 0);
    x(n) = (trace.hz[other] - trace.hz[k]) / (trace.hz[first + kNeighbours] - trace.hz[first]);
    y(n) = trace.values(other);
  }
  constexpr Index kSteps = kNeighbours - 1;
  const double slope = median((y.tail(kSteps) * y.head(kSteps).conjugate()).arg() /
                              (x.tail(kSteps) - x.head(kSteps)));
  std::vector<Prediction> all;
  for (const ArrayXcd& values : {y, ArrayXcd(y * (x * Complex(0, -slope)).exp())}) {
    for (int unknowns = 1; unknowns + 2 < kNeighbours; ++unknowns) {
      all.push_back(rational_at_zero(x, values, unknowns - 1, 0));
      if (unknowns > 2)
        all.push_back(rational_at_zero(x, values, unknowns / 2, (unknowns - 1) / 2));
    }
  }
  std::ranges::sort(all, {}, &Prediction::error);
  return all;
}

/// Whether `value` lies beyond every prediction that is nearly as good as the best. Neighbours that
/// scatter by more than `least` themselves, as around a sharp resonance, prove ever less.
bool contradicts(const std::vector<Prediction>& all, Complex value, double least) {
  return std::ranges::none_of(all, [&](const Prediction& one) {
    return one.error <= 2 * all.front().error &&
           std::abs(value - one.value) <=
               std::max(least, kOutlier * one.error * (1 + one.error / least));
  });
}

/// The median of `values` within kNeighbours of `k`, without those within `skipped` of it.
double usual_near(const ArrayXd& values, Index k, Index skipped) {
  std::vector<double> near;
  for (Index n = std::max<Index>(k - kNeighbours, 0);
       n <= std::min(k + kNeighbours, values.size() - 1); ++n) {
    if (std::abs(n - k) > skipped) near.push_back(values(n));
  }
  return median(Eigen::VectorXd::Map(near.data(), std::ssize(near)));
}

/// `factors` has the difference_factors() of the window that starts at each sample.
std::vector<Glitch> spikes_of(const EntrySweep& trace, const Eigen::MatrixXd& factors,
                              double least) {
  ArrayXd rough(factors.cols());
  for (Index k = 0; k < rough.size(); ++k) {
    rough(k) = std::sqrt(std::norm(
        (trace.values.segment<kRoughnessSpan>(k) * factors.col(k).head<kRoughnessSpan>().array())
            .sum()));
  }
  std::vector<Glitch> found;
  for (Index k = 0; k < rough.size(); ++k) {
    // The end of a window counts for an eighth.
    if (kOutlier * rough(k) < least) continue;
    const Index first = std::max<Index>(k - 2, 0);
    if (rough(k) < rough.segment(first, std::min(k + 2, rough.size() - 1) - first + 1).maxCoeff())
      continue;
    const bool at_end = k == 0 || k + 1 == rough.size();
    if (!at_end && rough(k) < kOutlier / 2 * usual_near(rough, k, 2)) continue;
    // The culprit is the sample without which the others agree best.
    std::optional<Glitch> culprit;
    for (Index n = k + (k == 0 ? 0 : 1); n < k + kRoughnessSpan - (k + 1 == rough.size() ? 0 : 1);
         ++n) {
      const auto all = predictions(trace, n);
      const auto [value, error] = all.front();
      // From one side alone, a prediction misses more often.
      const bool is_last = n == 0 || n + 1 == trace.values.size();
      if (contradicts(all, trace.values(n), is_last ? 4 * least : least) &&
          (!culprit || error < culprit->doubt))
        culprit = {n, 0, value, error, std::abs(value - trace.values(n))};
    }
    if (culprit) found.push_back(*culprit);
  }
  return found;
}

/// The glitches of an entry and of its transpose, which are `entries`.
std::vector<Glitch> pair_glitches(std::array<EntrySweep, 2> traces, std::array<Index, 2> entries,
                                  const Eigen::MatrixXd& factors, double least) {
  std::vector<Glitch> found;
  const ArrayXd skew = (traces[0].values - traces[1].values).abs2().sqrt();
  const auto is_alone = [&](Index k) {
    return skew(k) > least && skew(k) > kOutlier * usual_near(skew, k, 0) &&
           kOutlier * usual_near(skew, k, 0) <
               usual_near(traces[0].values.abs2().sqrt(), k, 0) + least;
  };
  for (int side = 0; side < (entries[0] == entries[1] ? 1 : 2); ++side) {
    for (Glitch glitch : spikes_of(traces[side], factors, least)) {
      if (entries[0] != entries[1] && 2 * skew(glitch.sample) < glitch.size) continue;
      glitch.entry = entries[side];
      found.push_back(glitch);
    }
  }
  for (Index k = 0; k < skew.size(); ++k) {
    if (!is_alone(k) || std::ranges::count(found, k, &Glitch::sample) > 0) continue;
    const auto miss = [&](int side) {
      return std::abs(predictions(traces[side], k).front().value - traces[side].values(k));
    };
    const int bad = miss(0) > miss(1) ? 0 : 1;
    found.push_back({k, entries[bad], traces[1 - bad].values(k), usual_near(skew, k, 0), skew(k)});
  }
  return found;
}

}  // namespace

std::vector<Glitch> find_glitches(const NetworkData& data, double least) {
  const Index first = data.frequency_hz[0] == 0 ? 1 : 0;
  const auto hz = std::span(data.frequency_hz).subspan(first);
  if (std::ssize(hz) <= 2 * kNeighbours) return {};
  Eigen::MatrixXd factors(kRoughnessSpan, hz.size() - kRoughnessSpan + 1);
  for (Index k = 0; k < factors.cols(); ++k)
    factors.col(k) = difference_factors(hz.subspan(k, kRoughnessSpan));

  const Index ports = data.ports();
  const auto trace = [&](Index entry) {
    return EntrySweep{hz, data.samples.row(entry).tail(std::ssize(hz)).transpose()};
  };
  Eigen::ArrayXXd skews = Eigen::ArrayXXd::Zero(ports, ports);
  for (Index k = first; k < data.points(); ++k)
    skews = skews.max((data.s(k) - data.s(k).transpose()).array().abs2());
  std::vector<std::vector<Glitch>> by_column(ports);
  parallel_for(ports, [&](Index j) {
    for (Index i = 0; i <= j; ++i) {
      // An instrument does not make the same mistake in both directions.
      if (i != j && 2 * std::sqrt(skews(i, j)) < least) continue;
      const std::array entries{i + ports * j, j + ports * i};
      std::ranges::copy(
          pair_glitches({trace(entries[0]), trace(entries[1])}, entries, factors, least),
          std::back_inserter(by_column[j]));
    }
  });
  std::vector<Glitch> all;
  for (const auto& found : by_column) all.insert(all.end(), found.begin(), found.end());
  // Neighbours on one side cannot rule out a feature at the end of the band. One that is real shows
  // in several reflections, or in successive samples.
  const auto is_feature = [&, flagged = all](const Glitch& glitch) {
    const auto beside = [&](bool reflection) {
      return std::ranges::count_if(flagged, [&](const Glitch& other) {
        return other.sample == glitch.sample && (other.entry % (ports + 1) == 0) == reflection;
      });
    };
    const auto is_next = [&](const Glitch& other) {
      return std::abs(other.sample - glitch.sample) == 1;
    };
    return (beside(false) == 0 && beside(true) > 1) || std::ranges::any_of(flagged, is_next);
  };
  std::erase_if(all, is_feature);
  // So is a sample that its repair would make less passive, as at a sharp resonance.
  std::erase_if(all, [&, flagged = all](const Glitch& glitch) {
    Eigen::MatrixXcd repaired = data.s(first + glitch.sample);
    const double before = gain(repaired);
    for (const Glitch& other : flagged) {
      if (other.sample == glitch.sample) repaired(other.entry) = other.value;
    }
    return before < 1 + least && gain(repaired) > 1 + least + glitch.size / kOutlier;
  });
  for (Glitch& glitch : all) glitch.sample += first;
  std::ranges::stable_sort(all, {}, &Glitch::sample);
  return all;
}

}  // namespace snpice
