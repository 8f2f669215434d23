// A model laid out for stepping. Each port's incident wave a_j drives one state per pole,
//
//   dx_jk/dt = p_k x_jk + a_j,
//
// and every term reads them: y = d a_j + sum over k of r_k x_jk. Terms without delay add straight
// to the reflected waves. Each delayed term is a channel, whose y is recorded and played back
// later. So is each port's wave after the tap pulse. All waves are voltage waves (admittance.hpp).
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "engine/model/model.hpp"
#include "engine/transient/tap_table.hpp"

namespace snpice {

/// Where one port's states lie: real parts of the pairs, their imaginary parts, then the real
/// poles, with each group padded to whole vectors.
class StateLayout {
 public:
  struct Mode {
    Complex pole;
    Eigen::Index real;       ///< Index of the state's real part.
    Eigen::Index imaginary;  ///< The same as `real` for a real pole.

    [[nodiscard]] bool is_pair() const { return imaginary != real; }
    void put(Complex value, double* states) const {
      states[imaginary] = value.imag();
      states[real] = value.real();
    }
    [[nodiscard]] Complex get(const double* states) const {
      return {states[real], is_pair() ? states[imaginary] : 0};
    }
  };

  explicit StateLayout(const std::vector<Complex>& poles);

  [[nodiscard]] std::span<const Mode> modes() const { return modes_; }  ///< In the poles' order.
  [[nodiscard]] Eigen::Index pairs() const { return pairs_; }
  [[nodiscard]] Eigen::Index reals() const { return reals_; }
  [[nodiscard]] Eigen::Index width() const { return 2 * pairs_ + reals_; }

  /// The weights that read sum over k of r_k x_k from the states, conjugates included.
  [[nodiscard]] Eigen::VectorXd readout(const std::vector<Complex>& residues) const;

 private:
  std::vector<Mode> modes_;
  Eigen::Index pairs_ = 0;
  Eigen::Index reals_ = 0;
};

struct DelayedTerm {
  Eigen::Index channel;
  Eigen::Index output;
  Eigen::Index input;
  double delay_s;
};

struct Realization {
  std::vector<double> reference_ohms;
  StateLayout layout;

  Eigen::MatrixXd constants;  ///< Of the terms without delay.
  Eigen::MatrixXd readouts;   ///< Their readouts: S_ij's is column j + P i.

  /// Channels first_channel[j] up to first_channel[j + 1] read the states of port j.
  std::vector<Eigen::Index> first_channel;
  Eigen::VectorXd channel_constants;
  Eigen::MatrixXd channel_readouts;  ///< One column per channel.
  std::vector<DelayedTerm> delayed_terms;

  std::vector<Eigen::Index> pulse_channels;  ///< One per port, or none in a model without taps.
  TapTable taps;

  [[nodiscard]] Eigen::Index ports() const { return std::ssize(reference_ohms); }
  [[nodiscard]] Eigen::Index channels() const { return channel_constants.size(); }
};

/// `model` must be valid.
Realization realize(const Model& model);

}  // namespace snpice
