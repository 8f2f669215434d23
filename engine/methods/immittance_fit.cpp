// Fits the Y, Z or H parameters that `form` names, to be made passive as they are.
#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <memory>

#include "engine/analysis/turns.hpp"
#include "engine/core/error.hpp"
#include "engine/methods/immittance/immittance.hpp"
#include "engine/methods/method.hpp"
#include "engine/methods/rational/order_search.hpp"
#include "engine/methods/rational/pole_edits.hpp"
#include "engine/prepare/weights.hpp"

namespace snpice {
namespace {

/// Of the scattering model, which has ports times the poles of the fit.
constexpr int kMostScatteringPoles = 400;
constexpr int kMostOrderStalls = 3;
constexpr double kFormGain = 0.85;  ///< A higher order gains if it leaves less of the error.
constexpr double kFormFarError =
    0.05;  ///< Above it, the poles do not reach all of the data's turns.

struct FormFit {
  Model model;
  ErrorNorm norm;
  double error = std::numeric_limits<double>::infinity();
};

/// The better of the fits of this order in the two norms.
FormFit fit_order(const Target& target, const Progress& progress, const Immittance& given,
                  int poles) {
  FormFit best;
  for (ErrorNorm norm : {given.strict_norm(), given.tolerant_norm()}) {
    const FitTargets targets(given.data(), std::move(norm), given.symmetric());
    const OrderGoal goal{target.goal / 2, target.turns, poles, {}, target.options.poles};
    const ResidueFit fit = search_order(targets, goal, progress);
    const Model model = fit.model();
    const double error = given.scattering_error(model);
    if (!(error > best.error)) best = {model, fit.norm, error};
  }
  return best;
}

FormFit best_order(const Target& target, const Progress& progress, const Immittance& given,
                   int most) {
  FormFit best = fit_order(target, progress, given, std::min(2, most));
  for (int poles = 2, stalls = 0;
       best.error > target.goal / 2 && poles < most && stalls < kMostOrderStalls;) {
    poles = std::min(poles + 2 + poles / 8 * 2, most);
    FormFit next = fit_order(target, progress, given, poles);
    const bool gain = next.error < std::max(kFormGain * best.error, target.goal / 2);
    // The error holds level until there are poles for all of the data's turns.
    const bool early = best.error > kFormFarError && poles < 3 * estimated_order(target.turns) + 10;
    stalls = gain || early ? 0 : stalls + 1;
    if (gain) best = std::move(next);
  }
  return best;
}

std::vector<Draft> fit_immittance(const Target& target, const Progress& progress) {
  const FitOptions& options = target.options;
  const NetworkData& samples = *target.samples;
  ErrorNorm norm{samples.frequency_hz,
                 requested_weights(samples, samples.frequency_hz, options),
                 target.goal,
                 {},
                 target.plain.classes};
  const auto given =
      std::make_shared<const Immittance>(samples, norm, options.form, target.reciprocal);
  const int ports = static_cast<int>(samples.ports());
  if (std::max(options.order, 2) * ports > kMostScatteringPoles) {
    throw FitError(fmt::format(
        "{}: the model would have ports times order poles, and the limit is {}; use form=\"s\"",
        form_setting(options.form), kMostScatteringPoles));
  }
  const int most = std::min(kMostScatteringPoles / ports, most_poles(given->data().points()));
  const FormFit bare = options.order > 0 ? fit_order(target, progress, *given, options.order)
                                         : best_order(target, progress, *given, most);
  if (!(bare.error <= options.max_error)) {
    throw FitError(fmt::format(
        "{}: the fit's RMS error is {:.2g}, above maxerror={:g}. Try form=\"s\", which is bounded",
        form_setting(options.form), bare.error, options.max_error));
  }
  std::vector<Model> models{bare.model};
  if (target.passive && options.order == 0) {
    // As with S, spare poles let enforcement bend the response outside the band alone.
    const FitTargets targets(given->data(), bare.norm, given->symmetric());
    const Layout layout = targets.rational_layout(with_spare_poles(bare.model.poles, bare.norm));
    models.push_back(fit_residues(targets, bare.norm, layout).model());
  }
  std::vector<Draft> drafts;
  for (const Model& model : models) {
    const double accuracy = std::max(target.goal / 2, given->scattering_error(model));
    for (const ErrorNorm& own : {given->strict_norm(), given->tolerant_norm()}) {
      drafts.push_back({model, own.with_accuracy(accuracy), true, given});
    }
  }
  return drafts;
}

}  // namespace

FitMethod immittance_fit_method() {
  const auto cost = [](const Target& target) {
    return target.options.form != Form::kScattering ? std::optional(0.0) : std::nullopt;
  };
  return {"immittance", cost, fit_immittance};
}

}  // namespace snpice
