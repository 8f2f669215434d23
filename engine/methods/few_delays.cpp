// Delayed vector fitting with a few delays per entry (Chinea et al., "On the construction of
// guaranteed passive macromodels for high-speed channels"). The delays start at the arrivals that
// Gabor analysis finds and are refined against the error by Gauss-Newton steps. Each round then
// adds a delay where the residual has a new arrival, and poles where it lies under the old ones.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "engine/analysis/gabor.hpp"
#include "engine/analysis/turns.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/work.hpp"
#include "engine/methods/delayed/delay_refinement.hpp"
#include "engine/methods/method.hpp"
#include "engine/methods/rational/pole_edits.hpp"
#include "engine/methods/rational/responses.hpp"
#include "engine/passivity/enforce.hpp"
#include "engine/passivity/gain_bounds.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Delays = std::vector<std::vector<double>>;  // Rising, for each entry.

// Beyond these, taps cost less to fit and to run.
constexpr std::size_t kMostDelays = 6;
constexpr int kMostSparsePoles = 24;
constexpr int kMostPolesForGivenDelays = 80;

/// With fewer turns than the first there is no delay. With fewer than the second, a few poles do as
/// well, unless no entry's magnitude changes by kFlatness times the goal, as with ideal lines.
constexpr double kLeastDelayTurns = 0.1;
constexpr double kManyDelayTurns = 5;
constexpr double kFlatness = 5;
/// Each entry has its own search, which takes a second for this many values. With more, only ideal
/// lines are worth that.
constexpr Index kMostSearchedValues = 200'000;

constexpr double kArrivalShare = 0.4;      ///< Of the goal: a weaker arrival gets no delay.
constexpr double kNewArrivalShare = 0.15;  ///< Of an entry's squared error, for a further delay.
constexpr double kAtPort = 0.15;           ///< Of an arrival's width: an earlier one has no delay.
constexpr double kRiseBins = 2.5;          ///< How long a term without a constant takes to rise.
constexpr double kSparseGain = 0.8;        ///< A round gains if it leaves less of the error.
constexpr Index kPoleResponses = 12;       ///< The strongest entries, from which poles are found.
/// In periods of the top frequency: closer delays of different entries belong to one mode.
constexpr double kSameDelay = 1e-4;
constexpr double kLongShotShare = 0.4;    ///< Of the work that is left.
constexpr double kMostSparseWeight = 30;  ///< More would keep the search from its coarse start.

struct SparseGoal {
  double error;
  int order;                     ///< A fixed order instead of growth.
  std::vector<double> delays_s;  ///< Delays for every entry instead of the search.
  double most_coefficients;      ///< Growth stops at this many for the mean entry.
  std::vector<Complex> slow_poles;
};

class SparseSearch {
 public:
  SparseSearch(const FitTargets& targets, const SparseGoal& goal, const Progress& progress)
      : targets_(targets),
        goal_(goal),
        progress_(progress),
        transform_(targets.norm.band_hz()),
        blur_s_(static_cast<double>(transform_.blur()) * transform_.step_s()) {}

  /// Each entry's arrivals. Where one has too many: nothing, or at a given order the strongest.
  [[nodiscard]] std::optional<Delays> first_delays() const {
    Delays delays(targets_.entries.size());
    if (given()) {
      for (auto& list : delays) {
        list = goal_.delays_s;
        list.push_back(0);
        std::ranges::sort(list);
        list.erase(std::unique(list.begin(), list.end()), list.end());
      }
      return delays;
    }
    for (Index e = 0; e < std::ssize(delays); ++e) {
      const auto found = arrivals(targets_.in_band(targets_.values, e));
      if (found.size() > kMostDelays && goal_.order == 0) return std::nullopt;
      for (const Arrival& arrival : found) add_delay(delays[e], arrival.delay_s);
      if (delays[e].empty()) delays[e].push_back(0);
    }
    return delays;
  }

  [[nodiscard]] ResidueFit grow(Delays delays, bool constants) const {
    if (!constants && !given()) {
      for (auto& list : delays) {
        for (double& delay_s : list)
          delay_s -= std::min(kRiseBins * transform_.step_s(), 0.5 * delay_s);
      }
    }
    const int count = goal_.order > 0 ? goal_.order : (constants ? 0 : 6);
    std::vector<Complex> poles = starting_poles(targets_.norm.band_hz(), count);
    if (goal_.order == 0)
      poles.insert(poles.end(), goal_.slow_poles.begin(), goal_.slow_poles.end());
    ResidueFit fit = settle(delays, poles, constants, count == 0 ? 8 : 5);
    ResidueFit best = fit;
    const int limit = given() ? kMostPolesForGivenDelays : kMostSparsePoles;
    for (int idle = 0; best.error() > goal_.error && idle < 3 && affordable(delays, poles) &&
                       !WorkBudget::is_spent();) {
      const bool explained = !given() && add_arrivals(delays, fit);
      const bool more_poles = goal_.order == 0 && !explained && order(poles) < limit;
      if (more_poles) poles = with_more_poles(fit, 1 + order(poles) / 8);
      fit = settle(delays, poles, constants, 3);
      idle = fit.error() < kSparseGain * best.error() ? 0 : idle + 1;
      if (fit.error() < best.error()) best = fit;
    }
    return best;
  }

 private:
  [[nodiscard]] bool given() const { return !goal_.delays_s.empty(); }

  [[nodiscard]] bool affordable(const Delays& delays, const std::vector<Complex>& poles) const {
    double terms = 0;
    for (const auto& list : delays) terms += static_cast<double>(list.size());
    return terms * (order(poles) + 2) <
           goal_.most_coefficients * static_cast<double>(delays.size());
  }

  [[nodiscard]] std::vector<Arrival> arrivals(const Eigen::VectorXcd& values) const {
    auto found = find_arrivals(transform_, transform_.envelope(values),
                               std::pow(kArrivalShare * goal_.error, 2));
    // The end of the period holds the leading slope of an arrival at zero.
    const double last_s = 0.9 * static_cast<double>(transform_.bins()) * transform_.step_s();
    std::erase_if(found, [&](const Arrival& arrival) { return arrival.delay_s > last_s; });
    return found;
  }

  /// Adds a delay unless the list has one that the data could not tell from it.
  bool add_delay(std::vector<double>& list, double delay_s) const {
    const bool reflection_at_port = delay_s < kAtPort * blur_s_;
    if (reflection_at_port) delay_s = 0;
    const auto covers = [&](double old_s) {
      return delay_s > old_s - blur_s_ && delay_s < old_s + 2 * blur_s_;
    };
    if (list.size() >= kMostDelays || std::ranges::any_of(list, covers)) return false;
    list.insert(std::ranges::upper_bound(list, delay_s), delay_s);
    return true;
  }

  /// Gives entries that miss the goal their residual's strongest new arrival. Returns whether that
  /// is most of the worst entry's error.
  bool add_arrivals(Delays& delays, const ResidueFit& fit) const {
    Eigen::VectorXd removed = Eigen::VectorXd::Zero(fit.errors.size());
    parallel_for(removed.size(), [&](Index e) {
      if (fit.errors(e) <= goal_.error) return;
      for (const Arrival& arrival : arrivals(targets_.in_band(fit.residual, e))) {
        if (arrival.energy < kNewArrivalShare * fit.errors(e) * fit.errors(e)) break;
        if (!add_delay(delays[e], arrival.delay_s)) continue;
        removed(e) = arrival.energy;
        break;
      }
    });
    Index worst = 0;
    const double error = fit.errors.maxCoeff(&worst);
    return removed(worst) > 0.5 * error * error;
  }

  [[nodiscard]] ResidueFit solve(const Delays& delays, const std::vector<Complex>& poles,
                                 bool constants) const {
    std::vector<Shape> shapes(delays.size());
    for (std::size_t e = 0; e < delays.size(); ++e) {
      for (const double delay_s : delays[e]) {
        const int count = order(poles) + (constants || delay_s == 0 ? 1 : 0);
        shapes[e].terms.push_back({delay_s, column_range(0, count)});
      }
    }
    return fit_residues(targets_, targets_.norm, targets_.layout(poles, shapes));
  }

  /// A mode is lossless only if all of its entries have the very same delay.
  [[nodiscard]] Delays merged(Delays delays) const {
    const double near_s = kSameDelay / targets_.norm.frequency_hz.back();
    std::set<double> known;
    for (auto& list : delays) {
      for (double& delay_s : list) {
        const auto same = known.lower_bound(delay_s - near_s);
        if (same != known.end() && *same < delay_s + near_s) delay_s = *same;
        known.insert(delay_s);
      }
    }
    return delays;
  }

  /// Moves the poles and the delays in turn, and returns the best fit on the way.
  ResidueFit settle(Delays& delays, std::vector<Complex>& poles, bool constants, int steps) const {
    const std::vector<Index> columns = dominant_columns(targets_, targets_.norm, kPoleResponses);
    ResidueFit best;
    for (int step = 0; step < steps; ++step) {
      std::vector<ResponseSet> sets;
      sets.reserve(columns.size());
      for (const Index e : columns) {
        sets.push_back({targets_.values.col(e), targets_.entries[e], delays[e], constants});
      }
      poles = relocate_poles(targets_.norm, sets, poles);
      ResidueFit fit = solve(delays, poles, constants);
      if (!given()) delays = merged(refined_delays(targets_, fit));
      if (step == 0 || fit.error() < best.error()) best = std::move(fit);
    }
    if (progress_) {
      progress_(fmt::format("fitting delays: order {}, error {:.1e}", order(poles), best.error()));
    }
    return best;
  }

  const FitTargets& targets_;
  const SparseGoal& goal_;
  const Progress& progress_;
  GaborTransform transform_;
  double blur_s_;
};

/// Delayed constants never die away, so they can stay only if they are passive at any phases.
bool constants_are_passive(const ResidueFit& fit) {
  const double limit = fit.layout.poles.empty() ? 1 + kConstantsRounding : 1 - 1e-4;
  return GainBounds(fit.model()).tail(std::numeric_limits<double>::infinity()) <= limit;
}

bool is_flat(const NetworkData& data, double tol) {
  const Eigen::ArrayXd first = data.samples.col(0).cwiseAbs();
  return std::ranges::all_of(data.samples.colwise(), [&](const auto& sample) {
    return ((sample.array().abs() - first).abs() < kFlatness * tol).all();
  });
}

bool tries_lossy_lines(const Target& target) {
  return target.turns > kManyDelayTurns && target.samples->samples.size() <= kMostSearchedValues;
}

std::optional<double> sparse_cost(const Target& target) {
  const bool shows = tries_lossy_lines(target) ||
                     (target.turns > kLeastDelayTurns && is_flat(*target.samples, target.goal));
  return allows_delays(target) && (needs_delays(target) || shows) ? std::optional(0) : std::nullopt;
}

/// What the cheapest other method would cost, which this one must beat. At 0 it tries pure delays.
double rival_cost(const Target& target) {
  // Taps have no poles to count and no delays to give, so those options leave no rival.
  if (target.options.order > 0 || target.options.delays == DelayUse::kGiven) {
    return std::numeric_limits<double>::infinity();
  }
  if (needs_delays(target)) return kTapsBreakEven;
  return tries_lossy_lines(target) ? std::min(estimated_order(target.turns), kTapsBreakEven) : 0;
}

std::vector<Draft> fit_sparse(const Target& target, const Progress& progress) {
  const FitTargets targets = fit_targets(target, banded_norm(target, kMostSparseWeight));
  const SparseGoal goal{fit_goal(target), target.options.order, target.options.delays_s,
                        rival_cost(target), target.slow_poles};
  // This is a long shot unless the user asked for it, and must leave work for the other methods.
  const WorkBudget share(needs_delays(target) ? WorkBudget::left()
                                              : kLongShotShare * WorkBudget::left());
  const SparseSearch search(targets, goal, progress);
  const auto delays = search.first_delays();
  if (!delays) return {};
  ResidueFit fit = search.grow(*delays, true);
  if (!constants_are_passive(fit)) {
    if (goal.most_coefficients == 0) return {};
    fit = search.grow(*delays, false);
  }
  const bool alone = std::isinf(goal.most_coefficients);
  if (fit.error() > target.goal && !alone) return {};
  Model model = fit.model();
  // An echo that was only the error of another delay is left with nothing.
  for (Entry& entry : model.entries) {
    std::erase_if(entry.terms, [](const Term& term) {
      return term.delay_s > 0 && term.residues.empty() &&
             std::abs(term.constant) < kConstantsRounding / 100;
    });
  }
  return {{std::move(model), fit.norm}};
}

}  // namespace

FitMethod few_delays_method() { return {"a few delays", sparse_cost, fit_sparse}; }

}  // namespace snpice
