#include "engine/fit/remedies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/core/error.hpp"
#include "engine/core/timer.hpp"
#include "engine/core/work.hpp"
#include "engine/fit/loop.hpp"
#include "engine/methods/immittance/immittance.hpp"
#include "engine/methods/panel.hpp"
#include "engine/methods/rational/pole_edits.hpp"
#include "engine/model/response.hpp"
#include "engine/model/state_space.hpp"
#include "engine/passivity/blend.hpp"
#include "engine/passivity/enforcement_grid.hpp"
#include "engine/passivity/methods.hpp"

namespace snpice {
namespace {

/// Enforcement is tried without spare poles up to this gain, and may add this much to the error.
constexpr double kMostGainWithoutSpares = 1.25;
constexpr double kEnforcementSlack = 1.1;
constexpr int kMostCutStates = 160;  ///< Cutting planes take the cube of about this many cuts.

enum class Finishing : std::uint8_t { kUsual, kTapered, kDense, kUnlimited };

/// Gives `model` the target's DC point, makes it passive or keeps it stable, and measures it.
Candidate finish(const Target& target, Model model, const ErrorNorm& norm, Enforcement method,
                 const Progress& progress, Finishing how = Finishing::kUsual) {
  Candidate result;
  result.before = model;
  const Timer timer;
  model = with_dc_held(std::move(model), target);
  ErrorNorm used = norm;
  used.dc = target.dc;
  if (!target.options.weigh_enforcement) used.weights = used.weights.cwiseMin(1.0);
  if (target.passive) {
    FitOptions options = target.options;
    options.enforce = method;
    result.enforcement =
        enforce_passivity(model, std::move(used), options, progress, how == Finishing::kTapered);
  } else {
    if (target.gains.clearly_active)
      result.stability =
          limit_instability(model, *target.samples, used, progress, how == Finishing::kUnlimited);
    // A gain that is plainly over 1 needs no proof.
    PassivityProof& proof = result.enforcement.proof;
    proof.status = PassivityStatus::kNotPassive;
    proof.sigma_max = EnforcementGrid(model, used).sigma_max();
    if (proof.sigma_max < kEnforcementSlack) proof = check_passivity(model);
    result.enforcement.sigma_max_before = result.enforcement.proof.sigma_max;
  }
  result.enforcement_seconds = timer.seconds();
  result.distance = measure(model, target, norm);
  result.model = std::move(model);
  return result;
}

/// The fit on the draft's poles and a few spare ones. They would lower its error. Instead the price
/// of gain out of band is raised until the error is as before, since removing that gain afterwards
/// costs far more.
Model with_spares(const Target& target, const std::vector<Complex>& poles, const ErrorNorm& norm,
                  bool dense = false) {
  const FitTargets targets = fit_targets(target, norm, first_panel(target));
  const double error = fit_residues(targets, norm, targets.rational_layout(poles)).error();
  const Layout layout = targets.rational_layout(with_spare_poles(poles, norm, dense));
  ResidueFit best = fit_residues(targets, norm, layout);
  for (const double price : {5, 25, 125}) {
    ResidueFit quieter = fit_residues(targets, norm.with_accuracy(price * norm.accuracy), layout);
    if (quieter.error() > error) break;
    best = std::move(quieter);
  }
  return whole_model(target, best);
}

/// Whether poles may be added to the draft, to give enforcement room.
bool takes_spares(const Target& target, const Draft& draft) {
  return (target.passive || target.gains.clearly_active) && target.options.order == 0 &&
         !draft.form && is_rational(draft.model) && target.points.frequency_hz.back() > 0;
}

/// Whether enforcement has raised the draft's error by more than `slack`, or has lost its DC point.
bool is_spoilt(const Target& target, const Distance& fitted, const Candidate& best, double slack) {
  const Distance& now = best.distance;
  const double most =
      std::max({target.file_goal, kDcHeld, slack * least_error(target, fitted.error)});
  const double most_weighted =
      slack * std::max(target.goal, kEnforcementSlack * least_error(target, fitted.weighted));
  return now.error > most || now.dc_moved > kDcHeld ||
         (now.from_band > 0 && now.weighted > most_weighted);
}

/// The same by a wide margin, and so that another model could be clearly nearer the target.
bool is_much_spoilt(const Target& target, const Distance& fitted, const Candidate& best,
                    double slack) {
  const Distance& now = best.distance;
  return is_spoilt(target, fitted, best, slack) &&
         (now.from_band > kClearlyNearer || now.error > target.file_goal || now.dc_moved > kDcHeld);
}

bool as_it_is(const Target& target, const Draft& draft, const Distance&, const Candidate*) {
  if (!takes_spares(target, draft) || !target.passive || draft.model.poles.empty()) return true;
  // Where only one enforcement can be afforded, it should be the surer one.
  return 2 * enforcement_cost(draft.model, target) < work_budget(target) &&
         EnforcementGrid(draft.model, draft.norm).sigma_max() < kMostGainWithoutSpares;
}

Candidate finish_as_it_is(const Target& target, const Draft& draft, const Progress& progress) {
  if (!draft.form) return finish(target, draft.model, draft.norm, target.options.enforce, progress);
  const Timer timer;
  Model form = draft.model;
  const int rounds =
      target.passive ? enforce_by_method(form, draft.norm, target.options, progress) : 0;
  const double seconds = timer.seconds();
  auto model = draft.form->as_scattering(form);
  if (!model) {
    throw FitError(
        fmt::format("{}: the fit is unstable between its reference impedances; use form=\"s\"",
                    form_setting(target.options.form)));
  }
  // A stalled method, or too little loss for the proof, leaves the rest to the default one.
  Candidate result =
      finish(target, std::move(*model), target.plain, target.options.enforce, progress);
  result.enforcement.rounds += rounds;
  result.enforcement_seconds += seconds;
  if (rounds == 0) return result;
  result.before = draft.form->as_scattering(draft.model).value_or(Model{});
  const bool unstable = result.before.entries.empty();
  if (unstable) result.unstable_error = draft.form->scattering_error(draft.model);
  result.enforcement.sigma_max_before = unstable ? draft.form->scattering_gain(draft.model)
                                                 : check_passivity(result.before).sigma_max;
  return result;
}

bool needs_spares(const Target& target, const Draft& draft, const Distance& fitted,
                  const Candidate* best) {
  return takes_spares(target, draft) &&
         (best == nullptr ||
          ((best->stability.overshoot > 0 || is_spoilt(target, fitted, *best, kEnforcementSlack)) &&
           enforcement_cost(draft.model, target) < work_budget(target) && !WorkBudget::is_spent()));
}

bool needs_more_spares(const Target& target, const Draft& draft, const Distance& fitted,
                       const Candidate* best) {
  return best != nullptr && needs_spares(target, draft, fitted, best) &&
         is_much_spoilt(target, fitted, *best, std::numbers::sqrt2);
}

bool needs_taper(const Target& target, const Draft& draft, const Distance& fitted,
                 const Candidate* best) {
  return best == nullptr && 2 * enforcement_cost(draft.model, target) >= work_budget(target) &&
         needs_spares(target, draft, fitted, best);
}

template <Finishing kHow>
Candidate finish_with_spares(const Target& target, const Draft& draft, const Progress& progress) {
  return finish(target,
                with_spares(target, draft.model.poles, draft.norm, kHow == Finishing::kDense),
                draft.norm, target.options.enforce, progress, kHow);
}

/// Splitting stops at the first passive model. Where that cost much, and the problem is small,
/// cutting planes can afford to find the least change.
bool needs_cuts(const Target& target, const Draft& draft, const Distance& fitted,
                const Candidate* best) {
  return takes_spares(target, draft) && target.passive &&
         target.options.enforce == Enforcement::kAuto &&
         draft.model.ports() * order(draft.model.poles) <= kMostCutStates &&
         !WorkBudget::is_spent() && (best == nullptr || is_much_spoilt(target, fitted, *best, 2));
}

Candidate finish_by_cuts(const Target& target, const Draft& draft, const Progress& progress) {
  Model model = draft.model;
  model.poles = with_spare_poles(model.poles, draft.norm);
  for (Entry& entry : model.entries) entry.terms.front().residues.resize(model.poles.size());
  Candidate result = finish(target, std::move(model), draft.norm, Enforcement::kPerturb, progress);
  result.enforcement.stalled = false;  // The user did not choose this method.
  return result;
}

/// Enforcement spares the heavy points at the cost of the others, but tol stays a ceiling.
bool needs_milder_weights(const Target& target, const Draft& draft, const Distance& fitted,
                          const Candidate* best) {
  return takes_spares(target, draft) && target.passive && best != nullptr &&
         !WorkBudget::is_spent() &&
         best->distance.error >
             std::max(target.file_goal, kEnforcementSlack * least_error(target, fitted.error)) &&
         draft.norm.weights.cols() == target.banded.weights.cols() &&
         (draft.norm.weights.array() > 2 * least_weights(target)).any();
}

template <int kRoot>
Candidate finish_with_milder_weights(const Target& target, const Draft& draft,
                                     const Progress& progress) {
  const Eigen::ArrayXXd least = least_weights(target);
  ErrorNorm norm = draft.norm;
  norm.weights = least * (norm.weights.array() / least).pow(1.0 / kRoot);
  Candidate result = finish(target, with_spares(target, draft.model.poles, norm), norm,
                            target.options.enforce, progress);
  result.distance.weighted = measure(result.model, target, draft.norm).weighted;
  return result;
}

/// An amplifier's limits may be out of reach, or cost too much.
bool needs_no_limits(const Target& target, const Draft& draft, const Distance& fitted,
                     const Candidate* best) {
  return !target.passive && target.gains.clearly_active && !draft.form &&
         (best == nullptr || best->stability.overshoot > 0 || is_spoilt(target, fitted, *best, 2));
}

Candidate finish_without_limits(const Target& target, const Draft& draft,
                                const Progress& progress) {
  return finish(target, draft.model, draft.norm, target.options.enforce, progress,
                Finishing::kUnlimited);
}

}  // namespace

Model with_dc_held(Model model, const Target& target) {
  const double first_hz = target.points.frequency_hz[target.sample_points.front()];
  if (!target.dc || first_hz == 0) return model;
  const Eigen::MatrixXd miss = *target.dc - Response(model).at(0.0).real();
  const double size = miss.cwiseAbs().maxCoeff();
  if (size < kDcHeld) return model;
  const double unseen =
      target.goal / target.banded.weights.row(target.sample_points.front()).maxCoeff() / 10;
  add_lowpass(model, target.reciprocal ? Eigen::MatrixXd((miss + miss.transpose()) / 2) : miss,
              kTwoPi * first_hz * std::min(0.1, unseen / size));
  return model;
}

double enforcement_cost(const Model& model, const Target& target) {
  // Some hundreds of decompositions for each pole, and for each period of the longest delay.
  const auto ports = static_cast<double>(model.ports());
  const double features = order(model.poles) + kElementCost +
                          longest_delay_s(model) * target.points.frequency_hz.back();
  return 1e3 * features * ports * ports * (ports + kElementCost) * kElementCost;
}

std::vector<Remedy> remedies() {
  return {{"", as_it_is, finish_as_it_is},
          {"spare poles, tapered", needs_taper, finish_with_spares<Finishing::kTapered>},
          {"spare poles", needs_spares, finish_with_spares<Finishing::kUsual>},
          {"more spare poles", needs_more_spares, finish_with_spares<Finishing::kDense>},
          {"milder weights", needs_milder_weights, finish_with_milder_weights<2>},
          {"mildest weights", needs_milder_weights, finish_with_milder_weights<8>},
          {"cutting planes", needs_cuts, finish_by_cuts},
          {"without limits", needs_no_limits, finish_without_limits}};
}

}  // namespace snpice
