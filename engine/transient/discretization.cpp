#include "engine/transient/discretization.hpp"

#include <algorithm>
#include <cmath>

#include "engine/model/response.hpp"
#include "engine/transient/kernels.hpp"

namespace snpice {
namespace {

// Enough for the steps that a simulator takes around the corners of a periodic source.
constexpr std::size_t kRemembered = 32;

double guess_highest_hz(const Realization& form) {
  double highest_hz = 0;
  for (const auto& mode : form.layout.modes()) {
    highest_hz = std::max(highest_hz, std::abs(mode.pole) / kTwoPi);
  }
  for (const DelayedTerm& term : form.delayed_terms) {
    highest_hz = std::max(highest_hz, 100 / term.delay_s);
  }
  return highest_hz;
}

void set_weights(const StateLayout& layout, StepMatrices& step) {
  for (auto* weights : {&step.decay, &step.held, &step.ramp}) weights->setZero(layout.width());
  for (const auto& mode : layout.modes()) {
    const StepWeights weights = step_weights(mode.pole, step.step_s, step.rule);
    mode.put(weights.decay, step.decay.data());
    mode.put(weights.held, step.held.data());
    mode.put(weights.ramp, step.ramp.data());
  }
}

/// A delay tau shorter than the step h sees 1 - tau / h of the change in its channel.
void add_short_delays(const Realization& form, const StepMatrices& step,
                      Eigen::MatrixXd& scattering) {
  for (const DelayedTerm& term : form.delayed_terms) {
    const double share = std::max(0.0, 1 - term.delay_s / step.step_s);
    scattering(term.output, term.input) += share * step.channel_gains[term.channel];
  }
  for (const TapTable::Run& run : form.taps.runs()) {
    const double spacings = step.step_s / form.taps.spacing_s();
    const double last_tap = std::min(spacings, static_cast<double>(run.end()));
    const auto& within = run.before(static_cast<Eigen::Index>(last_tap) + 1);
    scattering(run.output, run.input) += (within.sum - within.moment / spacings) *
                                         step.channel_gains[form.pulse_channels[run.input]];
  }
}

StepMatrices discretize(const Realization& form, double step_s, StepRule rule) {
  StepMatrices step;
  step.step_s = step_s;
  step.rule = rule;
  set_weights(form.layout, step);
  const auto read_ramp = [&](const Eigen::MatrixXd& readouts, double* out) {
    kernels::column_products(readouts.data(), readouts.rows(), readouts.cols(), step.ramp.data(),
                             out);
  };
  Eigen::MatrixXd transposed(form.ports(), form.ports());
  read_ramp(form.readouts, transposed.data());
  Eigen::MatrixXd scattering = form.constants + transposed.transpose();
  step.channel_gains.resize(form.channels());
  read_ramp(form.channel_readouts, step.channel_gains.data());
  step.channel_gains += form.channel_constants;
  add_short_delays(form, step, scattering);
  step.nodal = nodal_form(scattering, form.reference_ohms);
  step.held_scattering = form.constants - scattering;
  step.wave_current = step.nodal.wave_gain;
  for (Eigen::Index i = 0; i < form.ports(); ++i) {
    step.wave_current.row(i) *= -2 / form.reference_ohms[i];
  }
  return step;
}

}  // namespace

Discretization::Discretization(const Model& model, double highest_hz)
    : form_(realize(model)),
      highest_hz_(highest_hz > 0 ? highest_hz : guess_highest_hz(form_)),
      dc_admittance_(admittance_of(Response(model).at(0.0), model.reference_ohms).real()) {}

StepRule Discretization::rule_for(double step_s, Integration integration) {
  // A simulator drops to first order after a corner, where the trapezoidal rule would ring.
  if (integration == Integration::kFirstOrder) return StepRule::kConvolution;
  const int octave = std::ilogb(step_s);
  auto known = trapezoidal_by_octave_.find(octave);
  if (known == trapezoidal_by_octave_.end()) {
    const bool closer = trapezoidal_is_closer(form_, std::ldexp(std::numbers::sqrt2, octave));
    known = trapezoidal_by_octave_.emplace(octave, closer).first;
  }
  if (!known->second) return StepRule::kConvolution;
  return integration == Integration::kGear ? StepRule::kDamped : StepRule::kTrapezoidal;
}

std::shared_ptr<const StepMatrices> Discretization::matrices(double step_s,
                                                             Integration integration) {
  const StepRule rule = rule_for(step_s, integration);
  auto found = std::ranges::find_if(
      recent_, [&](const auto& step) { return step->rule == rule && step->has_length(step_s); });
  if (found == recent_.end()) {
    auto made = std::make_shared<const StepMatrices>(discretize(form_, step_s, rule));
    if (recent_.size() == kRemembered) recent_.pop_back();
    found = recent_.insert(recent_.end(), std::move(made));
  }
  std::rotate(recent_.begin(), found, found + 1);
  return recent_.front();
}

}  // namespace snpice
