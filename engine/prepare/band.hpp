// How well each sample is known, and how closely a model must follow it.
//
// A user reads ratios, not S. An error e in an entry is e / |S_ij| of a stop band or of crosstalk.
// With Z = R (I + S) inv(I - S), it is about e / g of an impedance or admittance, where g is the
// smallest singular value of I + S (near a short) or of I - S (near an open): a milliohm at 50 ohms
// has g = 4e-5. And it is e over the lost power of an ESR or a Q. So a sample's allowed error is a
// share of the least of those three sizes, but never less than the sample's own noise.
//
// All of this changes slowly with frequency, so it is kept at a few dozen probes.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "engine/data/network_data.hpp"

namespace snpice {

struct ErrorBand {
  ErrorBand() = default;

  /// `samples` are the columns of `points` that were measured, on `file_ohms`. With `passive`, gain
  /// above 1 counts as noise. Without, only the entries' own sizes count.
  ErrorBand(const NetworkData& points, const std::vector<Eigen::Index>& samples,
            const std::vector<double>& file_ohms, bool passive);

  std::vector<Eigen::Index> probes;  ///< Points: all of the lowest samples, then ever fewer.
  Eigen::ArrayXXf sizes;             ///< A row per entry and a column per probe: its RMS,
  /// and its noise. A coarse grid reads as noise too, so that is no more than the floor plus the
  /// share of the sample that the entry has over most of the band.
  Eigen::ArrayXXf noise;
  /// The part of the worst entry's noise that is level on the file's references, as an analyser's
  /// is.
  Eigen::ArrayXd floors;
  Eigen::ArrayXd gaps;    ///< The g above, per probe.
  Eigen::ArrayXd losses;  ///< The share of the power that is lost, averaged over the ports.
  /// A point where the grid has grown too coarse for an entry that it follows well elsewhere.
  std::optional<Eigen::Index> unresolved;

  /// Each entry's allowed error at probe `n`, where that of S is `tol`. Z, Y and the loss are
  /// `looseness` times less precise than a small part's. Small entries count `by_themselves` or
  /// not.
  [[nodiscard]] Eigen::ArrayXd allowed(Eigen::Index n, double tol, double looseness,
                                       bool by_themselves) const;

  /// Values at `count` points, from their logarithms at the probes.
  [[nodiscard]] Eigen::VectorXd interpolated(const Eigen::ArrayXd& logarithms,
                                             Eigen::Index count) const;
};

}  // namespace snpice
