#include "engine/transient/stepper.hpp"

#include <algorithm>
#include <utility>

#include "engine/transient/kernels.hpp"

namespace snpice {
namespace {

// Added to every input, so that decaying states never become subnormal numbers, which are slow.
constexpr double kTrickleVolts = 1e-100;

double reach_s(const Realization& form) {
  double longest_s = form.taps.count() > 0 ? TapGrid::reach_s(form.taps) : 0;
  for (const DelayedTerm& term : form.delayed_terms) longest_s = std::max(longest_s, term.delay_s);
  return longest_s;
}

/// out += scale * matrix * x. A call to BLAS would cost more than this product of a few ports.
void add_product(double scale, const Eigen::MatrixXd& matrix, const Eigen::VectorXd& x,
                 Eigen::VectorXd& out) {
  for (Eigen::Index j = 0; j < x.size(); ++j) {
    const double factor = scale * x[j];
    for (Eigen::Index i = 0; i < out.size(); ++i) out[i] += matrix(i, j) * factor;
  }
}

}  // namespace

Stepper::Stepper(std::shared_ptr<Discretization> discretization, const Eigen::VectorXd& rest_volts,
                 const StepTolerance& tolerance)
    : discretization_(std::move(discretization)),
      form_(&discretization_->form()),
      rest_volts_(rest_volts),
      rest_current_(Eigen::VectorXd::Zero(form_->ports())),
      incident_wave_(rest_current_),
      states_(Eigen::MatrixXd::Zero(form_->layout.width(), form_->ports())),
      history_(form_->channels(), reach_s(*form_)),
      cursors_(form_->delayed_terms.size()),
      taps_(*form_),
      control_(*discretization_, tolerance),
      held_states_(states_),
      held_channels_(form_->channels()),
      known_wave_(form_->ports()),
      current_(form_->ports()),
      drive_(form_->ports()),
      trial_wave_(form_->ports()),
      signals_(2 * form_->ports() + form_->channels()) {
  add_product(1, discretization_->dc_admittance(), rest_volts, rest_current_);
}

void Stepper::prepare(double trial_s, Integration integration) {
  if (trial_s == trial_s_ && integration == integration_) return;
  step_ = discretization_->matrices(trial_s - time_s(), integration);
  trial_s_ = trial_s;
  integration_ = integration;
  history_.set_trial_time(trial_s);

  advance_with_held_input();
  kernels::column_products(form_->readouts.data(), held_states_.size(), form_->ports(),
                           held_states_.data(), known_wave_.data());
  add_product(1, form_->constants, incident_wave_, known_wave_);
  if (form_->channels() > 0) add_delayed_waves();
  add_product(-1, step_->scattering, incident_wave_, known_wave_);
  known_wave_ *= step_->nodal.shrink;

  current_.setZero();
  add_product(-2, step_->nodal.wave_gain, known_wave_, current_);
  for (Eigen::Index i = 0; i < current_.size(); ++i) {
    current_[i] = rest_current_[i] + current_[i] / form_->reference_ohms[i];
  }
  add_product(-1, admittance(), rest_volts_, current_);
}

void Stepper::advance_with_held_input() {
  for (Eigen::Index j = 0; j < form_->ports(); ++j) {
    kernels::advance_states(form_->layout.pairs(), form_->layout.reals(), step_->decay.data(),
                            states_.col(j).data(), step_->held.data(),
                            incident_wave_[j] + kTrickleVolts, held_states_.col(j).data());
  }
}

void Stepper::add_delayed_waves() {
  const Eigen::Index width = form_->layout.width();
  for (Eigen::Index j = 0; j < form_->ports(); ++j) {
    const Eigen::Index first = form_->first_channel[j];
    const Eigen::Index end = form_->first_channel[j + 1];
    kernels::column_products(form_->channel_readouts.data() + width * first, width, end - first,
                             held_states_.col(j).data(), held_channels_.data() + first);
    for (Eigen::Index channel = first; channel < end; ++channel) {
      held_channels_[channel] += form_->channel_constants[channel] * incident_wave_[j];
      history_.trial_value(channel) = held_channels_[channel];
    }
  }
  for (std::size_t n = 0; n < cursors_.size(); ++n) {
    const DelayedTerm& term = form_->delayed_terms[n];
    const auto place = history_.locate(trial_s_ - term.delay_s, cursors_[n]);
    cursors_[n] = place.point;
    known_wave_[term.output] += history_.value(term.channel, place);
  }
  if (form_->taps.count() > 0) taps_.add(history_, known_wave_);
}

void Stepper::solve_waves(const Eigen::VectorXd& volts) {
  const Eigen::Index ports = form_->ports();
  drive_ = volts - rest_volts_ - known_wave_;
  trial_wave_.setZero();
  add_product(1, step_->nodal.wave_gain, drive_, trial_wave_);
  for (Eigen::Index j = 0; j < ports; ++j) {
    signals_[j] = volts[j] - rest_volts_[j];
    signals_[ports + j] = 2 * trial_wave_[j] - signals_[j];
    const double change = trial_wave_[j] - incident_wave_[j];
    for (auto channel = form_->first_channel[j]; channel < form_->first_channel[j + 1]; ++channel) {
      signals_[2 * ports + channel] =
          held_channels_[channel] + step_->channel_gains[channel] * change;
    }
  }
}

double Stepper::review(const Eigen::VectorXd& volts) {
  if (!control_.needed()) return kNoLimit;
  solve_waves(volts);
  return control_.review(signals_, trial_s_ - time_s());
}

double Stepper::accept(const Eigen::VectorXd& volts) {
  solve_waves(volts);
  for (Eigen::Index j = 0; j < form_->ports(); ++j) {
    kernels::add_scaled(states_.rows(), held_states_.col(j).data(),
                        trial_wave_[j] - incident_wave_[j], step_->ramp.data(),
                        states_.col(j).data());
  }
  incident_wave_.swap(trial_wave_);
  for (Eigen::Index channel = 0; channel < form_->channels(); ++channel) {
    history_.trial_value(channel) = signals_[2 * form_->ports() + channel];
  }
  const double step_s = trial_s_ - time_s();
  history_.accept_trial();
  return control_.needed() ? control_.accept(signals_, step_s, step_->rule, states_, history_)
                           : kNoLimit;
}

}  // namespace snpice
