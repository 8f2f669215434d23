// Vector fitting without delays. It first meets the goal, and then follows each point's band as
// far as the data permits.
#include <algorithm>

#include "engine/analysis/turns.hpp"
#include "engine/core/work.hpp"
#include "engine/methods/method.hpp"
#include "engine/methods/panel.hpp"
#include "engine/methods/rational/reweighting.hpp"

namespace snpice {
namespace {

std::optional<double> rational_cost(const Target& target) {
  const FitOptions& options = target.options;
  const int poles = estimated_order(target.turns);
  const int most =
      std::clamp(most_poles(target.samples->points()), kTapsBreakEven, 2 * kTapsBreakEven);
  const bool applies = !needs_delays(target) && options.form == Form::kScattering &&
                       options.method != Method::kSubspace &&
                       (poles <= most || !allows_delays(target));
  return applies ? std::optional(poles) : std::nullopt;
}

std::vector<Draft> fit_rational(const Target& target, const Progress& progress) {
  OrderGoal goal = order_goal(target);
  // Where taps are yet to be tried, an order far above theirs could not win.
  if (allows_delays(target) && estimated_order(target.turns) <= kTapsBreakEven)
    goal.most = std::min(kTapsBreakEven * 4 / 3, goal.most);
  std::vector<Eigen::Index> panel = first_panel(target);
  ResidueFit plain;
  do {
    plain = search_order(fit_targets(target, target.plain, panel), goal, progress);
  } while (!WorkBudget::is_spent() && widen_panel(panel, target, plain));
  // With few turns and no late echo, what poles cannot follow is noise, and taps would do no
  // better.
  const bool at_floor =
      plain.error() <= 2 * target.goal ||
      (echo_turns(plain) == 0 && 2 * estimated_order(target.turns) < kTapsBreakEven &&
       order(plain.layout.poles) < kTapsBreakEven);
  const ResidueFit fit = tighten(fit_targets(target, target.banded, panel), least_weights(target),
                                 plain, order_goal(target), target.is_small_part(), progress);
  return {{whole_model(target, fit), fit.norm, at_floor}};
}

}  // namespace

FitMethod vector_fitting_method() { return {"vector fitting", rational_cost, fit_rational}; }

}  // namespace snpice
