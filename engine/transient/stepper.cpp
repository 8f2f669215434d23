#include "engine/transient/stepper.hpp"

#include <algorithm>
#include <utility>

#include "engine/transient/kernels.hpp"

namespace snpice {
namespace {

double reach_s(const Realization& form) {
  double longest_s = form.taps.count() > 0 ? TapGrid::reach_s(form.taps) : 0;
  for (const DelayedTerm& term : form.delayed_terms) longest_s = std::max(longest_s, term.delay_s);
  return longest_s;
}

void add_product(double scale, const Eigen::MatrixXd& matrix, const Eigen::VectorXd& x,
                 Eigen::VectorXd& out) {
  kernels::add_product(x.size(), scale, matrix.data(), x.data(), out.data());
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
      idle_current_(form_->ports()),
      current_(form_->ports()),
      drive_(form_->ports()),
      trial_wave_(form_->ports()),
      wave_change_(form_->ports()),
      signals_(2 * form_->ports() + form_->channels()) {
  add_product(1, discretization_->dc_admittance(), rest_volts, rest_current_);
}

void Stepper::prepare(double trial_s, Integration integration) {
  if (trial_s == trial_s_ && integration == integration_) return;
  const double step_s = trial_s - time_s();
  if (!step_ || integration != integration_ || !step_->has_length(step_s)) {
    step_ = discretization_->matrices(step_s, integration);
    idle_current_ = rest_current_;
    add_product(-1, admittance(), rest_volts_, idle_current_);
  }
  trial_s_ = trial_s;
  integration_ = integration;
  is_solved_ = false;
  history_.set_trial_time(trial_s);

  kernels::advance_states(form_->ports(), form_->layout.pairs(), form_->layout.reals(),
                          step_->decay.data(), states_.data(), step_->held.data(),
                          incident_wave_.data(), held_states_.data());
  kernels::column_products(form_->readouts.data(), held_states_.size(), form_->ports(),
                           held_states_.data(), known_wave_.data());
  add_product(1, step_->held_scattering, incident_wave_, known_wave_);
  if (form_->channels() > 0) add_delayed_waves();
  if (step_->nodal.shrink != 1) known_wave_ *= step_->nodal.shrink;
  current_ = idle_current_;
  add_product(1, step_->wave_current, known_wave_, current_);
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
  if (is_solved_ && signals_.head(ports) == volts - rest_volts_) return;
  is_solved_ = true;
  for (Eigen::Index j = 0; j < ports; ++j) {
    signals_[j] = volts[j] - rest_volts_[j];
    drive_[j] = signals_[j] - known_wave_[j];
    trial_wave_[j] = 0;
  }
  add_product(1, step_->nodal.wave_gain, drive_, trial_wave_);
  for (Eigen::Index j = 0; j < ports; ++j) {
    signals_[ports + j] = 2 * trial_wave_[j] - signals_[j];
    wave_change_[j] = trial_wave_[j] - incident_wave_[j];
    for (auto channel = form_->first_channel[j]; channel < form_->first_channel[j + 1]; ++channel) {
      signals_[2 * ports + channel] =
          held_channels_[channel] + step_->channel_gains[channel] * wave_change_[j];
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
  kernels::add_scaled(states_.rows(), states_.cols(), held_states_.data(), wave_change_.data(),
                      step_->ramp.data(), states_.data());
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
