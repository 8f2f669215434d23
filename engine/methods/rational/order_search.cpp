#include "engine/methods/rational/order_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/analysis/noise.hpp"
#include "engine/analysis/turns.hpp"
#include "engine/core/work.hpp"
#include "engine/methods/rational/pole_edits.hpp"
#include "engine/methods/rational/responses.hpp"

namespace snpice {
namespace {

/// Combinations of the entries that are weaker than this share of the goal do not move poles.
constexpr double kResponseResolution = 0.2;
/// Relocation goes on while each step leaves less than this share of the error.
constexpr double kPayingStep = 0.9;

/// Above this error the poles do not yet reach all of the data's turns, and the error holds level.
constexpr double kFarError = 0.05;
/// The growth in order that may pass without a clear gain: far from the data, near it, and at
/// least.
constexpr double kFarPatience = 2;
constexpr double kNearPatience = 0.35;
constexpr double kLeastPatience = 7;
/// The pairs added in one step, per pole: while the error is over ten times the goal, and after.
constexpr double kFastGrowth = 0.15;
constexpr double kSlowGrowth = 0.08;
/// Beyond what fitting noise would give, a fall of the error by the first share is a clear gain.
/// One by less than the second, from kManyPairs or more, shows the floor.
constexpr double kClearGain = 0.07;
constexpr double kNoGain = 0.02;
constexpr int kManyPairs = 5;

/// A weak, late echo is followed only once there are this many poles for each of its turns.
constexpr double kPolesPerEchoTurn = 2.4;
constexpr double kMostEchoPoles = 150;  ///< A later echo is for taps.
/// A residual whose neighbouring samples correlate better than this is a response, and not noise.
constexpr double kEchoCorrelation = 0.9;

/// A trial of fewer poles costs as much as a step of growth, so it must save one in this many.
constexpr int kLeastSaving = 18;
constexpr double kFloorSlack = 1.04;    ///< The error over its floor that fewer poles may cost.
constexpr double kWideSlack = 1.25;     ///< The same for wider poles, where it is more than noise.
constexpr double kConstantShare = 0.1;  ///< Of the goal: within it, data is a constant matrix.

/// The search's steps, and what they share.
class Search {
 public:
  Search(const FitTargets& targets, const OrderGoal& goal, const Progress& progress)
      : targets_(targets),
        goal_(goal),
        progress_(progress),
        norm_(targets.norm.with_accuracy(goal.error)),
        limit_(goal.most > 0 ? goal.most : most_poles(targets.points()) + order(goal.known)),
        responses_(pole_responses(targets, norm_, goal.poles, kResponseResolution * goal.error)) {}

  /// Relocates `poles` at least `steps` times, and up to `most_steps` while that pays.
  [[nodiscard]] ResidueFit settle(std::vector<Complex> poles, int steps, int most_steps,
                                  double enough) const {
    const auto relocate = [&] { poles = relocate_poles(norm_, responses_, poles); };
    for (int step = 0; step < steps; ++step) relocate();
    ResidueFit best = fit_residues(targets_, norm_, targets_.rational_layout(poles));
    for (int step = steps; step < most_steps && best.error() > enough; ++step) {
      relocate();
      ResidueFit next = fit_residues(targets_, norm_, targets_.rational_layout(poles));
      const bool pays = next.error() < kPayingStep * best.error();
      if (next.error() < best.error()) best = std::move(next);
      if (!pays && goal_.order == 0) break;
    }
    if (progress_) {
      progress_(fmt::format("fitting: order {}, error {:.1e}", order(poles), best.error()));
    }
    return best;
  }

  /// `count` poles: the known ones, and others spread over the band.
  [[nodiscard]] std::vector<Complex> first_poles(int count) const {
    if (order(goal_.known) > count) return starting_poles(norm_.band_hz(), count);
    std::vector<Complex> poles = starting_poles(norm_.band_hz(), count - order(goal_.known));
    poles.insert(poles.end(), goal_.known.begin(), goal_.known.end());
    return poles;
  }

  [[nodiscard]] ResidueFit start() const {
    if (goal_.resumes) return settle(goal_.known, 1, 4, goal_.error);
    const int estimate = estimated_order(goal_.turns);
    int count = goal_.search == OrderSearch::kBottomUp  ? 2
                : goal_.search == OrderSearch::kTopDown ? 2 * estimate + 8
                                                        : 2 * estimate / 3 + 2;
    count = std::min(count + count % 2 + order(goal_.known), limit_);
    return settle(first_poles(count), 2, 5, goal_.error);
  }

  /// Adds poles until the goal is met or the error has stopped falling.
  [[nodiscard]] ResidueFit grow(ResidueFit fit) {
    ResidueFit best = fit;
    last_gain_ = fit;
    // Fitting noise alone gains the share of the samples that new poles can absorb.
    const auto chance = [&](int poles) { return 0.5 * poles / norm_.count(); };
    for (bool at_floor = false; best.error() > goal_.error;) {
      const int count = order(fit.layout.poles);
      const int marked = order(last_gain_.layout.poles);
      const bool far = best.error() > kFarError && !goal_.resumes;
      const double patience = far ? kFarPatience : goal_.resumes ? 0 : kNearPatience;
      const double echo_order = kPolesPerEchoTurn * echo_turns(fit);
      const bool nearing_echo = !goal_.resumes && count < echo_order && echo_order < kMostEchoPoles;
      const bool stalled = at_floor || count - marked > std::max(kLeastPatience, patience * marked);
      if (count + 2 > limit_ || WorkBudget::is_spent() || (stalled && !nearing_echo)) break;
      const double rate = fit.error() > 10 * goal_.error ? kFastGrowth : kSlowGrowth;
      const int pairs =
          std::min(1 + static_cast<int>(std::lround(rate * count)), (limit_ - count) / 2);
      norm_.accuracy = expected_accuracy(goal_.error, best.error());
      const Eigen::VectorXd errors_before = fit.errors;
      fit = settle(with_more_poles(fit, pairs), 2, 4, goal_.error);
      if (fit.error() < best.error()) best = fit;
      const double gain = std::max(0.5, 1 - kClearGain - chance(count + 2 * pairs - marked));
      if (fit.error() < gain * last_gain_.error() ||
          fit.errors.norm() < gain * gain * last_gain_.errors.norm()) {
        last_gain_ = fit;
      }
      const double level = 1 - kNoGain - chance(pairs);
      const bool unchanged = fit.errors.norm() > level * errors_before.norm() &&
                             fit.error() > level * errors_before.maxCoeff();
      at_floor = unchanged && pairs >= kManyPairs && !far;
    }
    return best;
  }

  /// Removes poles while the error stays under `allowed`.
  [[nodiscard]] ResidueFit shrink(ResidueFit fit, double allowed) const {
    if (last_gain_.error() <= allowed) fit = last_gain_;
    for (int most = order(fit.layout.poles) / 3 + 1; most > 0 && !WorkBudget::is_spent();) {
      const int count = order(fit.layout.poles);
      auto fewer = with_fewer_poles(norm_, fit, most, 2 * allowed);
      const int removed = count - order(fewer);
      if (removed == 0 || removed < count / kLeastSaving) break;
      ResidueFit trial = settle(std::move(fewer), 1, 3, allowed);
      if (trial.error() <= allowed) {
        fit = std::move(trial);
      } else {
        most = removed / 2;
      }
    }
    return fit;
  }

  /// A fit that cannot reach its goal follows noise with poles that are narrower than a step, and
  /// those peak between the samples. So wider ones take their place, if they do nearly as well.
  [[nodiscard]] ResidueFit widen(ResidueFit fit) const {
    std::vector<Complex> poles = with_wide_poles(fit.layout.poles, norm_.frequency_hz);
    if (poles == fit.layout.poles) return fit;
    ResidueFit wide = fit_residues(targets_, norm_, targets_.rational_layout(std::move(poles)));
    const auto peaks = [&](const ResidueFit& one) -> Eigen::ArrayXd {
      return one.residual.cwiseAbs2().rowwise().maxCoeff().cwiseSqrt();
    };
    const bool is_noise = goal_.noise.size() > 0 &&
                          (peaks(wide) < peaks(fit).maxCoeff() + kCertain * goal_.noise).all();
    return std::move(is_noise || wide.error() < kWideSlack * fit.error() ? wide : fit);
  }

 private:
  const FitTargets& targets_;
  const OrderGoal& goal_;
  const Progress& progress_;
  ErrorNorm norm_;
  int limit_;
  std::vector<ResponseSet> responses_;
  ResidueFit last_gain_;  ///< The last fit that was clearly better than those before it.
};

}  // namespace

OrderGoal order_goal(const Target& target) {
  const FitOptions& options = target.options;
  const Eigen::Index samples = target.samples->points();
  return {fit_goal(target),
          target.turns,
          options.order,
          options.search,
          options.poles,
          target.slow_poles,
          false,
          most_poles(samples) + order(target.slow_poles),
          static_cast<int>(samples),
          target.noise().cwiseProduct(target.plain.weights.col(0))};
}

double echo_turns(const ResidueFit& fit) {
  Eigen::Index worst = 0;
  fit.errors.maxCoeff(&worst);
  const auto residual = fit.residual.col(worst).tail(fit.norm.band_hz().size());
  const Eigen::Index steps = residual.size() - 1;
  const Complex lag = residual.head(steps).dot(residual.tail(steps));
  if (!(std::abs(lag) > kEchoCorrelation * residual.squaredNorm())) return 0;
  return std::max(-std::arg(lag), 0.0) * static_cast<double>(steps) / kTwoPi;
}

int most_poles(Eigen::Index points) {
  // Few samples may be interpolated; many must outnumber the poles, or noise is fitted.
  constexpr Eigen::Index kMostInterpolated = 40;
  constexpr Eigen::Index kMostAffordable = 800;
  const Eigen::Index determined =
      std::max(std::min(2 * points + 2, kMostInterpolated), points * 3 / 4);
  return static_cast<int>(std::min(determined, kMostAffordable));
}

ResidueFit search_order(const FitTargets& targets, const OrderGoal& goal,
                        const Progress& progress) {
  const ErrorNorm& norm = targets.norm;
  const bool dc_only = norm.frequency_hz.back() == 0;
  if (goal.order == 0 || dc_only) {
    ResidueFit constant =
        fit_residues(targets, norm.with_accuracy(goal.error), targets.rational_layout({}));
    if (constant.error() <= kConstantShare * goal.error || dc_only) return constant;
  }
  Search search(targets, goal, progress);
  ResidueFit fit;
  if (goal.order > 0) {
    fit = search.settle(search.first_poles(goal.order), 3, 12, 0);
  } else {
    fit = search.grow(search.start());
    const double allowed = fit.error() <= goal.error ? goal.error : kFloorSlack * fit.error();
    const bool trims =
        goal.search != OrderSearch::kBottomUp && !(goal.resumes && order(goal.known) > kCheapOrder);
    if (trims) fit = search.shrink(std::move(fit), allowed);
    if (fit.error() > goal.error || goal.resumes) fit = search.widen(std::move(fit));
  }
  // The last residues are fitted in the very norm that enforcement will use.
  return fit_residues(targets, norm.with_accuracy(expected_accuracy(goal.error, fit.error())),
                      fit.layout);
}

}  // namespace snpice
