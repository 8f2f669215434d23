// Conversions between kinds of network parameters, and between reference impedances.
//
// With normalised voltage v = V / sqrt R = a + b and current i = I sqrt R = a - b, each of Z, Y, H
// and G gives one of the two at every port from the other. Let D be diagonal, +1 where the voltage
// is given and -1 where the current is. The normalised matrix M then maps a - D b to a + D b, so
//
//   D S = (M + 1)^-1 (M - 1),    M = (1 - D S)^-1 (1 + D S).
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/data/network_data.hpp"

namespace snpice {

/// H gives the voltages of the first half of the ports, rounded up, and the currents of the rest.
/// G is its inverse.
enum class Parameter : std::uint8_t { kS, kY, kZ, kG, kH };

/// S from a matrix in ohms, siemens and ratios, or nothing where S does not exist.
std::optional<Eigen::MatrixXcd> to_scattering(Parameter kind, const Eigen::MatrixXcd& matrix,
                                              std::span<const double> reference_ohms);

/// The reverse, or nothing where the matrix does not exist, such as Z of an open port.
std::optional<Eigen::MatrixXcd> from_scattering(Parameter kind, const Eigen::MatrixXcd& s,
                                                std::span<const double> reference_ohms);

/// The same network seen from other reference impedances, one per port.
/// Throws Error at a frequency where that S does not exist, which needs an active network.
NetworkData renormalize(const NetworkData& data, const std::vector<double>& reference_ohms);

/// The ways to define waves on a complex reference Z. They agree where Z is real.
enum class Waves : std::uint8_t {
  kTravelling,  ///< a, b = Z^-1/2 (V +- Z I) / 2, as in HFSS.
  kPower,       ///< a = (V + Z I) / (2 sqrt Re Z), b = (V - conj(Z) I) / (2 sqrt Re Z).
  kPseudo,      ///< a, b = sqrt(Re Z) (V +- Z I) / (2 |Z|).
};

/// S on real references from `s` on the matrix `from_ohms`, which may couple ports only for
/// travelling waves. Nothing where either does not exist.
std::optional<Eigen::MatrixXcd> renormalize(const Eigen::MatrixXcd& s,
                                            const Eigen::MatrixXcd& from_ohms, Waves waves,
                                            std::span<const double> to_ohms);

}  // namespace snpice
