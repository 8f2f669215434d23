#include "engine/methods/rational/reweighting.hpp"

#include <algorithm>
#include <cmath>

#include "engine/core/work.hpp"

namespace snpice {
namespace {

using Eigen::ArrayXXd;

constexpr double kPressure = 10;  ///< The factor by which a round asks the error to fall.
/// The factors by which an error that is over its goal may rise: in general, and in a small part.
constexpr double kFloorRise = 1.02;
constexpr double kSmallPartRise = 3;

}  // namespace

ResidueFit tighten(const FitTargets& targets, const ArrayXXd& least, const ResidueFit& fit,
                   OrderGoal goal, bool is_small_part, const Progress& progress) {
  const ArrayXXd wanted = targets.norm.weights;
  const double allowed = std::max(goal.error, kFloorRise * fit.error());
  const double most_error =
      (is_small_part && fit.error() > goal.error ? kSmallPartRise : 1) * allowed;
  FitTargets pressed = targets;
  pressed.norm.accuracy = fit.norm.accuracy;
  const auto excess_of = [&](const ResidueFit& one) -> ArrayXXd {
    return one.local_errors(wanted) / allowed;
  };
  const auto distance_of = [&](const ResidueFit& one) {
    return band_distance(excess_of(one), fit.norm.first_sample, is_small_part);
  };
  // Weights that ask for `pressure` times less error than the `excess` shows.
  const auto press = [&](const ArrayXXd& excess, double pressure) {
    pressed.norm.weights = (wanted * pressure / excess).min(wanted).max(least);
  };
  const auto refit = [&](const std::vector<Complex>& poles) {
    return fit_residues(pressed, pressed.norm, pressed.rational_layout(poles));
  };
  // The fit on these poles with the firmest weights that it honours, and that keep its plain error.
  const auto honoured = [&](ResidueFit next) {
    const ArrayXXd excess = excess_of(next);
    for (int halvings = -1; std::exp2(halvings) < kPressure; ++halvings) {
      const double pressure = std::exp2(-halvings);
      press(excess, pressure);
      ResidueFit eased = refit(next.layout.poles);
      if (eased.errors_under(least).maxCoeff() > most_error) continue;
      const bool worse = distance_of(eased) > distance_of(next) &&
                         next.errors_under(least).maxCoeff() <= most_error;
      return std::optional(std::move(worse && pressure < 2 ? next : eased));
    }
    return std::optional<ResidueFit>();
  };

  pressed.norm.weights = least;
  ResidueFit best = refit(fit.layout.poles);
  ResidueFit last = best;
  if (auto firmer = honoured(best)) best = std::move(*firmer);
  const int first_order = order(fit.layout.poles);
  goal.error = allowed;
  goal.resumes = true;
  goal.noise.resize(0);
  // Half of the values in the samples are left to check the other half.
  goal.most = std::max(
      first_order, std::min({first_order * 3 / 2 + kCheapOrder * 2 / 3, goal.most, goal.samples}));
  // A cheap fit is first asked for everything at once, which clean data grants.
  const bool cheap = first_order <= kCheapOrder;
  // The dearer a round, the further from its band a fit must be to get one.
  const double enough = std::pow(first_order / (std::numbers::phi * kCheapOrder), 6);
  for (int round = 0, idle = 0;
       idle < (cheap ? 2 : 1) && distance_of(best) > enough && !WorkBudget::is_spent(); ++round) {
    press(excess_of(last), cheap && round == 0 ? excess_of(last).maxCoeff() : kPressure);
    goal.known = last.layout.poles;
    last = search_order(pressed, goal, progress);
    const double distance = distance_of(best);
    auto next = honoured(last);
    const bool gains = next && distance_of(*next) < distance - std::min(distance, 1.0) / kPressure;
    idle = gains && (cheap || 2 * distance_of(*next) < distance) ? 0 : idle + 1;
    if (gains) best = std::move(*next);
    if (!gains && round == 0) last = best;
  }
  best.norm.accuracy =
      std::max(fit.norm.accuracy, expected_accuracy(allowed, best.error()) - allowed);
  return best;
}

}  // namespace snpice
