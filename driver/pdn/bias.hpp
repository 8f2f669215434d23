// A resistor that carries current at DC also sets the operating point of nonlinear devices, which
// the adjoint of the linearised circuit cannot see.
//
// For that effect, a relative change e in a resistor is a steady current -e V / R across it. The
// devices feel such a current only through the K waves at their boundary, so at most K resistors
// are tried in ngspice, and every other is a combination of those.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "driver/pdn/power_deck.hpp"
#include "driver/pdn/study.hpp"

namespace snpice {

/// Derivatives by ln(value), to be added to those of the linearised circuit.
struct BiasEffects {
  Eigen::MatrixXd shares;     ///< Of each trial (row) in each part (column).
  Eigen::VectorXd peak_ohms;  ///< For each trial,
  Eigen::MatrixXd volts;      ///< and likewise a column of the waveform.

  [[nodiscard]] double on_peak(Eigen::Index part) const { return peak_ohms.dot(shares.col(part)); }
  void add_to_waveform(Eigen::Index part, std::vector<double>& waveform) const;
};

/// For the peak and the deepest droop of the study's nominal case, whose outputs are `observed`.
/// The waveform is taken at `time_s`; where that is empty, no transient is run.
BiasEffects bias_effects(PowerDeck& deck, const Loads& loads, const Study& study,
                         const std::vector<NodePair>& observed, std::span<const double> time_s);

}  // namespace snpice
