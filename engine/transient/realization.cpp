#include "engine/transient/realization.hpp"

#include <algorithm>
#include <cmath>

#include "engine/transient/kernels.hpp"

namespace snpice {
namespace {

Eigen::Index count_channels(const Model& model, bool has_taps) {
  Eigen::Index count = has_taps ? model.ports() : 0;
  for (const Entry& entry : model.entries) {
    count += std::ranges::count_if(entry.terms, [](const Term& term) { return term.delay_s > 0; });
  }
  return count;
}

/// Adds the terms that port `j` drives.
void add_input(const Model& model, Eigen::Index j, Realization& form) {
  Eigen::Index channel = form.first_channel.back();
  for (Eigen::Index i = 0; i < model.ports(); ++i) {
    const double scale = std::sqrt(model.reference_ohms[i] / model.reference_ohms[j]);
    for (const Term& term : model.entry(i, j).terms) {
      const Eigen::VectorXd readout = scale * form.layout.readout(term.residues);
      if (term.delay_s == 0) {
        form.constants(i, j) += scale * term.constant;
        form.readouts.col(j + model.ports() * i) += readout;
        continue;
      }
      form.channel_constants[channel] = scale * term.constant;
      form.channel_readouts.col(channel) = readout;
      form.delayed_terms.push_back({channel++, i, j, term.delay_s});
    }
  }
  if (form.taps.count() > 0) {
    form.channel_readouts.col(channel) = form.layout.readout(model.pulse.residues);
    form.pulse_channels.push_back(channel++);
  }
  form.first_channel.push_back(channel);
}

}  // namespace

StateLayout::StateLayout(const std::vector<Complex>& poles) {
  const auto pair_count = std::ranges::count_if(poles, [](Complex p) { return p.imag() != 0; });
  pairs_ = whole_packs(pair_count);
  reals_ = whole_packs(std::ssize(poles) - pair_count);
  Eigen::Index next_pair = 0;
  Eigen::Index next_real = 2 * pairs_;
  for (const Complex pole : poles) {
    const bool is_pair = pole.imag() != 0;
    const Eigen::Index real = is_pair ? next_pair++ : next_real++;
    modes_.push_back({pole, real, is_pair ? real + pairs_ : real});
  }
}

Eigen::VectorXd StateLayout::readout(const std::vector<Complex>& residues) const {
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(width());
  for (std::size_t k = 0; k < modes_.size(); ++k) {
    modes_[k].put((modes_[k].is_pair() ? 2.0 : 1.0) * std::conj(residues[k]), weights.data());
  }
  return weights;
}

Realization realize(const Model& model) {
  const Eigen::Index ports = model.ports();
  StateLayout layout(model.poles);
  TapTable taps(model);
  const Eigen::Index width = layout.width();
  const Eigen::Index channels = count_channels(model, taps.count() > 0);
  Realization form{.reference_ohms = model.reference_ohms,
                   .layout = std::move(layout),
                   .constants = Eigen::MatrixXd::Zero(ports, ports),
                   .readouts = Eigen::MatrixXd::Zero(width, ports * ports),
                   .first_channel = {0},
                   .channel_constants = Eigen::VectorXd::Zero(channels),
                   .channel_readouts = Eigen::MatrixXd(width, channels),
                   .delayed_terms = {},
                   .pulse_channels = {},
                   .taps = std::move(taps)};
  for (Eigen::Index j = 0; j < ports; ++j) add_input(model, j, form);
  return form;
}

}  // namespace snpice
