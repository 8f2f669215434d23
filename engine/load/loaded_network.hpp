// A block with its loads, solved one frequency at a time.
//
// Each multiport adds its incident waves a to the unknowns. With references R, the current
// 2 a / sqrt R - v / R enters each port, and v / sqrt R - a - S a = 0. No Y or Z matrix is formed,
// so ideal shorts and opens are no special case. The block's waves are the last unknowns.
//
// With the excitation j and an observation c, the impedance is Z = c' x, where M x = j. The adjoint
// y, with M' y = c, gives its change under any change of the circuit: dZ = -y' dM x.
#pragma once

#include <Eigen/Core>
#include <memory>
#include <vector>

#include "engine/load/loads.hpp"
#include "engine/load/sparse_lu.hpp"

namespace snpice {

class LoadedNetwork {
 public:
  /// `loads` must outlive the network. `reference_ohms` are the block's.
  LoadedNetwork(const Loads& loads, std::vector<double> reference_ohms);

  /// Factors M where the block's matrix is `scattering`. Throws Error, naming an unknown that
  /// nothing fixes, if M is singular.
  void factor(double frequency_hz, const Eigen::Ref<const Eigen::MatrixXcd>& scattering);

  /// x, signed so that c' x is the fall in voltage per ampere drawn.
  [[nodiscard]] Eigen::VectorXcd excited();

  /// A column of x, or of y, for a unit current into each of `places`.
  [[nodiscard]] Eigen::MatrixXcd driven(std::span<const Terminals> places);
  [[nodiscard]] Eigen::MatrixXcd adjoints(std::span<const Terminals> places);

 private:
  void add_stamp(const Stamp& stamp);
  void add_multiport(const std::vector<Terminals>& ports, const std::vector<double>& ohms);
  [[nodiscard]] Eigen::MatrixXcd unit_currents(std::span<const Terminals> places) const;

  const Loads& loads_;
  std::vector<double> reference_ohms_;
  int size_ = 0;
  /// The stamps' entries come first, then the S of each multiport, then the block's.
  std::vector<std::pair<int, int>> places_;
  std::vector<std::pair<double, double>> coefficients_;  ///< Constant and slope of the first.
  std::vector<Complex> values_;
  std::unique_ptr<SparseLu> factors_;
};

/// Calls `body(network, k)` for each k in [0, count), on several threads, each with its own
/// network.
void for_each_point(const Loads& loads, const std::vector<double>& reference_ohms,
                    Eigen::Index count,
                    const std::function<void(LoadedNetwork&, Eigen::Index)>& body);

}  // namespace snpice
