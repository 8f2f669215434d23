// The delayed fit that scales to any number of reflections. Each entry is
//
//   a term at zero delay  +  a run of evenly spaced taps  +  a slow tail where the run ends.
//
// The first has poles at and above the band's edge, for what the ports reflect at once. The taps
// sit behind a Butterworth pulse and are as dense as the band needs. The tail has real poles, for
// the long creep of the skin effect. All poles are fixed, so the fit is linear. Each run starts
// where Gabor analysis sees the entry's energy, and grows while the residual shows that more taps
// would remove enough error.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/analysis/gabor.hpp"
#include "engine/core/parallel.hpp"
#include "engine/methods/method.hpp"
#include "engine/methods/residue_fit.hpp"
#include "engine/numerics/median.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

constexpr int kPulseOrder = 6;
constexpr Index kLead = 20;  // Taps before an arrival, to shape its edge.
constexpr Index kMostTaps = 24'000;
constexpr int kMostPasses = 6;
constexpr double kSlowPoleRatio = 2.2;

/// Later in the period, a response is more likely to be non-causal and wrapped than real.
constexpr double kUsablePeriod = 0.75;
constexpr double kMostTapWeight = 300;  ///< The range of weights that the normal equations bear.

/// A response has arrived once its energy is above this share of its peak, and this many times its
/// median, which is the noise.
constexpr double kOnsetShare = 1e-5;
constexpr double kOnsetOverNoise = 30;
/// A tap must remove twice the mean energy of noise, whose median is 0.455 of its mean.
constexpr double kTapOverNoise = 4.4;

/// The error that may be left outside a run, as a share of the goal. An entry that starts late is
/// a path through the channel, which matters even where it is small.
constexpr double kThroughShare = 0.15;
constexpr double kReflectionShare = 0.5;
/// Nor is an error worth more taps if it is small beside the worst entry's floor, or its own error.
constexpr double kFloorShare = 0.2;
constexpr double kOwnErrorShare = 0.3;
constexpr double kPassGain = 0.85;  ///< A pass gains if it leaves less of some entry's error.

/// The taps from `first` up to `end`.
struct Extent {
  Index first = 0;
  Index end = 0;

  bool operator==(const Extent&) const = default;
};

/// The fixed poles: those of the pulse, of the term at zero delay, and of the tail, in that order.
struct Frame {
  Frame(std::span<const double> frequency_hz, double spacing_s, double shortest_run_s,
        const std::vector<Complex>& slow_poles) {
    const double top_hz = frequency_hz.back();
    const double period_s = unambiguous_time_s(frequency_hz);
    const double corner = kTwoPi * top_hz;
    std::vector<Complex> all;
    all.reserve(kPulseOrder);
    for (int k = 0; k < kPulseOrder; ++k) {
      all.push_back(std::polar(corner, std::numbers::pi * (0.5 + (k + 0.5) / kPulseOrder)));
    }
    for (int k = 0; k < kPulseOrder / 2; ++k) {
      Complex residue = corner;
      for (int m = 0; m < kPulseOrder; ++m) residue *= m == k ? 1 : corner / (all[k] - all[m]);
      poles.push_back(all[k]);
      pulse.residues.push_back(residue);
    }
    for (const double place : {1.5, 2.2, 3.5}) poles.push_back(place * corner * Complex(-0.25, 1));
    prompt_columns = column_range(0, order(poles));

    // The tail's poles span the times from an eighth of the shortest run to most of the period.
    const double slowest = 1.5 / period_s;
    const double ratio = std::max(8 / shortest_run_s / slowest, 10.0);
    const int count = std::min(8, 1 + static_cast<int>(std::ceil(std::log(ratio) / std::log(5))));
    const int first = order(poles);
    for (int k = 0; k < count; ++k)
      poles.emplace_back(-slowest * std::pow(ratio, k / (count - 1.0)));
    // A grid that is finer near DC shows still slower things, such as a blocking capacitor.
    const double lowest = kTwoPi * frequency_hz[frequency_hz[0] > 0 ? 0 : 1];
    const double more = std::ceil(std::log(3 * slowest / lowest) / std::log(kSlowPoleRatio));
    for (int k = 1; k <= std::min(more, 24.0); ++k) {
      poles.emplace_back(-slowest / std::pow(kSlowPoleRatio, k));
    }
    // The poles of coupling capacitors, each with neighbours that let enforcement shape its loss.
    const double reached = -poles.back().real();
    for (const Complex pole : slow_poles) {
      if (-pole.real() > reached / 2) continue;
      for (const double factor : {1.0, 0.4, 2.5}) {
        const auto near = [&](Complex other) {
          return std::abs(std::log(other / (factor * pole))) < (factor == 1 ? 0.05 : 0.5);
        };
        if (std::ranges::none_of(poles, near)) poles.push_back(factor * pole);
      }
    }
    tail_columns = column_range(first, order(poles) - first);
    prompt_columns.push_back(order(poles));
    pulse.spacing_s = spacing_s;
    pulse.residues.resize(poles.size());
  }

  [[nodiscard]] Shape shape(const Extent& extent) const {
    Shape result{.terms = {}, .first_tap = extent.first, .taps = extent.end - extent.first};
    if (extent.first == 0) result.terms.push_back({0, prompt_columns});
    result.terms.push_back({static_cast<double>(extent.end + 1) * pulse.spacing_s, tail_columns});
    return result;
  }

  std::vector<Complex> poles;
  TapPulse pulse;
  std::vector<Index> prompt_columns;
  std::vector<Index> tail_columns;
};

/// The fewest leading values of `gains` whose sum is within `budget` of the largest such sum.
Index reach(const VectorXd& gains, double budget) {
  double sum = 0;
  double most = 0;
  for (const double x : gains) most = std::max(most, sum += x);
  Index count = 0;
  for (sum = 0; sum < most - budget && count < gains.size(); ++count) sum += gains(count);
  return count;
}

// Runs start and end on a coarse ladder, so that similar entries share a factorisation.
Index first_tap(Index arrival) { return arrival < 2 * kLead ? 0 : (arrival - kLead) / 16 * 16; }

Index rounded_end(Index first, Index end, Index limit) {
  Index length = 2 * kLead;
  while (first + length < end) length += length / 5;
  return std::min(first + length, limit);
}

/// Where the envelope first stands out, or 0 if it never does.
Index onset(const VectorXd& envelope, Index limit) {
  const auto usable = envelope.head(limit);
  const double level =
      std::max(kOnsetShare * usable.maxCoeff(), kOnsetOverNoise * median(envelope));
  return (std::ranges::find_if(usable, [&](double e) { return e > level; }) - usable.begin()) %
         limit;
}

Extent first_extent(const GaborTransform& transform, const FitTargets& targets, Index entry,
                    double goal_error, Index limit) {
  const auto values = targets.in_band(targets.values, entry);
  const VectorXd envelope = transform.envelope(values);
  Index arrival = onset(envelope, limit);
  if (const auto hz = targets.norm.band_hz(); hz.front() > 0) {
    // The gap above DC smears an arrival over all times. It does not smear its derivative.
    const VectorXd rising = VectorXd::Map(hz.data(), values.size()) / hz.back();
    arrival = std::max(arrival, onset(transform.envelope(values.cwiseProduct(rising)), limit));
  }
  const Index first = first_tap(arrival);
  const auto weights = targets.norm.weights_of(targets.entries[entry]).tail(values.size());
  const VectorXd gains = (envelope.segment(first, limit - first).array() - 3 * median(envelope)) *
                         std::pow(std::max(weights.minCoeff(), 1.0), 2);
  const Index end = first + reach(gains, std::pow(goal_error, 2)) + 2 * kLead;
  return {first, rounded_end(first, end, limit)};
}

/// `extent`, widened until the `energy` of the residual that is left outside is within `budget`.
Extent widened(Extent extent, const VectorXd& energy, double budget, Index limit) {
  const VectorXd gains = energy.array() - kTapOverNoise * median(energy);
  if (const Index more = reach(gains.segment(extent.end, limit - extent.end), budget); more > 0) {
    extent.end = rounded_end(extent.first, extent.end + more + kLead, limit);
  }
  if (const Index more = reach(gains.head(extent.first).reverse(), budget); more > 0) {
    extent.first = first_tap(extent.first - more);
  }
  return extent;
}

ResidueFit grow_runs(const FitTargets& targets, double goal_error,
                     const std::vector<Complex>& slow_poles, const Progress& progress) {
  const auto frequency_hz = targets.norm.band_hz();
  const GaborTransform transform(frequency_hz);
  const auto usable = std::lround(kUsablePeriod * static_cast<double>(transform.bins()));
  const Index limit = std::clamp<Index>(usable, 1, kMostTaps);
  const Index entries = targets.values.cols();
  std::vector<Extent> extents(entries);
  parallel_for(entries, [&](Index e) {
    extents[e] = first_extent(transform, targets, e, goal_error, limit);
  });

  double accuracy = goal_error;
  VectorXd earlier_errors = VectorXd::Constant(entries, std::numeric_limits<double>::infinity());
  for (int pass = 1;; ++pass) {
    Index shortest = limit;
    for (const Extent& extent : extents) shortest = std::min(shortest, extent.end - extent.first);
    const Frame frame(frequency_hz, transform.step_s(),
                      static_cast<double>(std::max(shortest, limit / 30)) * transform.step_s(),
                      slow_poles);
    std::vector<Shape> shapes(entries);
    std::ranges::transform(extents, shapes.begin(), [&](auto& x) { return frame.shape(x); });
    Layout layout = targets.layout(frame.poles, shapes);
    layout.pulse = frame.pulse;
    ResidueFit fit = fit_residues(targets, targets.norm.with_accuracy(accuracy), std::move(layout));
    if (progress) progress(fmt::format("fitting delays: error {:.1e}", fit.error()));

    // An entry's floor is its unweighted error without the part that comes after its run.
    std::vector<VectorXd> energies(entries);
    const VectorXd plain = fit.errors_under(fit.norm.weights.cwiseMin(1.0));
    VectorXd floors(entries);
    parallel_for(entries, [&](Index e) {
      energies[e] = transform.energy(targets.in_band(fit.residual, e));
      const double late = energies[e].segment(extents[e].end, limit - extents[e].end).sum();
      floors(e) = std::sqrt(std::max(fit.errors(e) * fit.errors(e) - late, 0.0)) * plain(e) /
                  (fit.errors(e) + 1e-300);
    });
    const double wanted = std::max(goal_error, kFloorShare * floors.maxCoeff());
    std::vector<Extent> wider(entries);
    for (Index e = 0; e < entries; ++e) {
      const double share = extents[e].first > 0 ? kThroughShare : kReflectionShare;
      const double budget = std::max(share * wanted, kOwnErrorShare * fit.errors(e));
      wider[e] = widened(extents[e], energies[e], budget * budget, limit);
    }
    // The norm is to expect a little less than the floor, and is near enough within a factor of 2.
    const double reached = std::max(goal_error, 0.7 * floors.maxCoeff());
    const bool same_norm = std::abs(std::log(reached / accuracy)) < 0.7;
    const bool paid = (fit.errors.array() < kPassGain * earlier_errors.array()).any();
    if (((wider == extents || !paid) && same_norm) || pass == kMostPasses) return fit;
    earlier_errors = fit.errors;
    accuracy = reached;
    extents = std::move(wider);
  }
}

/// Whether the response goes on for longer than taps can reach, as a sharp resonance does. Then the
/// worst entry's run fills most of the period, and yet leaves a large error or one in narrow bands.
bool rings_on(const ResidueFit& fit, double goal) {
  constexpr double kFullRun = 0.6;
  Index worst = 0;
  const double error = fit.errors.maxCoeff(&worst);
  const Shape& shape = fit.layout.groups[worst].shape;
  const double end_s =
      static_cast<double>(shape.first_tap + shape.taps) * fit.layout.pulse.spacing_s;
  if (end_s < kFullRun * unambiguous_time_s(fit.norm.band_hz())) return false;
  VectorXd squares = fit.residual.col(worst).cwiseAbs2();
  std::ranges::sort(squares);
  const bool mostly_in_a_twentieth =
      squares.tail(1 + squares.size() / 20).sum() > 0.6 * squares.sum();
  return error > (mostly_in_a_twentieth ? 1.5 : 10) * goal;
}

std::optional<double> taps_cost(const Target& target) {
  const bool applies = allows_delays(target) && target.options.order == 0 &&
                       target.options.delays != DelayUse::kGiven;
  // Taps span the frequencies under the band too, where nothing holds their gain.
  const std::vector<double>& hz = target.samples->frequency_hz;
  return applies ? std::optional(kTapsBreakEven * hz.back() / (hz.back() - hz.front()))
                 : std::nullopt;
}

std::vector<Draft> fit_taps(const Target& target, const Progress& progress) {
  const FitTargets targets = fit_targets(target, banded_norm(target, kMostTapWeight));
  ResidueFit fit = grow_runs(targets, fit_goal(target), target.slow_poles, progress);
  // Where the data is not causal, weights that cannot be honoured would spoil the rest of the band.
  ErrorNorm honoured = fit.norm;
  const Eigen::ArrayXXd wanted = fit.norm.weights;
  honoured.weights = (wanted * 2 * fit.norm.accuracy / fit.local_errors(wanted))
                         .min(wanted)
                         .max(least_weights(target));
  if ((fit.norm.weights.array() > 2 * honoured.weights.array()).any())
    fit = fit_residues(targets, honoured, fit.layout);
  return {{fit.model(), fit.norm, !rings_on(fit, target.goal)}};
}

}  // namespace

FitMethod taps_method() { return {"taps", taps_cost, fit_taps}; }

}  // namespace snpice
