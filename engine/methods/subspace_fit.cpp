// A fit whose poles come from subspace identification. The order starts at what the singular values
// tell, and rises while the error asks for it and falls. Unless it is asked for by name, it serves
// only waveforms, and only where it meets the goal or comes near their noise.
#include <fmt/format.h>

#include <algorithm>

#include "engine/analysis/turns.hpp"
#include "engine/core/error.hpp"
#include "engine/methods/method.hpp"
#include "engine/methods/rational/order_search.hpp"
#include "engine/methods/subspace/subspace.hpp"

namespace snpice {
namespace {

constexpr int kMostOrder = 300;
constexpr int kPatience = 3;  ///< Steps of the order without a gain, before the search ends.
constexpr double kSubspaceGain = 0.93;      ///< A step gains if it leaves less of the error.
constexpr double kSubspaceFarError = 0.05;  ///< Above it, the error holds level for many steps.
/// The incident waves may be as noisy again. Under that, more poles would only follow the noise.
constexpr double kNoiseFactor = 1.5;

ResidueFit identify(const FitTargets& targets, const Subspace& subspace, int most, double enough,
                    const OrderGoal& goal, const Progress& progress) {
  const auto fit_at = [&](int order) {
    std::vector<Complex> poles = subspace.poles(order);
    if (goal.order == 0) poles.insert(poles.end(), goal.known.begin(), goal.known.end());
    ResidueFit fit = fit_residues(targets, targets.norm, targets.rational_layout(poles));
    if (progress) progress(fmt::format("subspace: order {}, error {:.1e}", order, fit.error()));
    return fit;
  };
  if (goal.order > 0) return fit_at(goal.order);
  int order = std::min(subspace.order(10 * goal.error), most);
  ResidueFit best = fit_at(order);
  for (int stalls = 0; best.error() > enough && order < most && stalls < kPatience;) {
    order = std::min(order + 2 + order / 10, most);
    ResidueFit next = fit_at(order);
    const bool gain = next.error() < std::max(kSubspaceGain * best.error(), goal.error);
    stalls = gain || best.error() > kSubspaceFarError ? 0 : stalls + 1;
    if (gain) best = std::move(next);
  }
  return best;
}

std::optional<double> subspace_cost(const Target& target) {
  const FitOptions& options = target.options;
  const int poles = estimated_order(target.turns);
  const bool suits = options.method == Method::kAuto && target.transients != nullptr &&
                     options.form == Form::kScattering && !needs_delays(target) &&
                     (poles <= kMostOrder || !allows_delays(target));
  return suits || options.method == Method::kSubspace ? std::optional(poles) : std::nullopt;
}

std::vector<Draft> fit_subspace(const Target& target, const Progress& progress) {
  const bool asked = target.options.method == Method::kSubspace;
  const OrderGoal goal = order_goal(target);
  const Transients transients =
      target.transients != nullptr ? *target.transients : synthesise(*target.samples);
  const int determined = std::min(static_cast<int>(transients.inputs.rows() / 2), kMostOrder);
  if (goal.order > determined) {
    if (!asked) return {};
    throw FitError(
        fmt::format("order={}: these records determine at most {} poles", goal.order, determined));
  }
  const int most = std::clamp(2 * estimated_order(goal.turns) + 60, goal.order, determined);
  const double enough = std::max(goal.error, kNoiseFactor * transients.noise);
  const FitTargets targets = fit_targets(target, target.plain.with_accuracy(goal.error));
  const ResidueFit fit =
      identify(targets, Subspace(transients, most), most, enough, goal, progress);
  if (!asked && fit.error() > enough) return {};
  const ErrorNorm norm = targets.norm.with_accuracy(expected_accuracy(goal.error, fit.error()));
  return {{fit_residues(targets, norm, fit.layout).model(), norm, true}};
}

}  // namespace

FitMethod subspace_fit_method() { return {"subspace", subspace_cost, fit_subspace}; }

}  // namespace snpice
