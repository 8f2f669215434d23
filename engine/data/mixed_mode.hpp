// Mixed-mode S-parameters. The waves of a pair of ports p and n, which share a reference R, are
//
//   differential: (a_p - a_n) / sqrt 2 on 2 R,    common: (a_p + a_n) / sqrt 2 on R / 2.
//
// These are the rows of an orthogonal matrix T, and S_mixed = T S T'.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/data/network_data.hpp"

namespace snpice {

/// One row of a mixed-mode matrix. Ports count from 0.
struct Mode {
  enum class Kind : std::uint8_t { kSingle, kDifferential, kCommon };
  Kind kind = Kind::kSingle;
  Eigen::Index positive = 0;
  Eigen::Index negative = 0;  ///< Unused by kSingle.
};

/// The reference impedance of each mode.
/// Throws Error for a port out of range, or a pair whose two references differ.
std::vector<double> mode_references(std::span<const Mode> modes,
                                    std::span<const double> reference_ohms);

/// The data with one port for each of `modes`. Modes left out are terminated in their references,
/// so two differential modes give Sdd. Throws as mode_references does.
NetworkData to_mixed_mode(const NetworkData& data, std::span<const Mode> modes);

/// Whether `modes` describe `ports` ports fully: each is single, or in one pair with both modes.
bool is_complete(std::span<const Mode> modes, Eigen::Index ports);

/// S of the single-ended ports from S of `modes`, which must be complete.
Eigen::MatrixXcd to_single_ended(const Eigen::MatrixXcd& mixed, std::span<const Mode> modes);

}  // namespace snpice
