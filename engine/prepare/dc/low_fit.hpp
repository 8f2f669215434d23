// Small rational fits of the lowest samples, which are never simulated, only read under the band.
//
// This is relaxed vector fitting by QR alone. An extrapolation needs every digit of the samples,
// and poles wherever they fall, neither of which the fit of a whole band can afford.
#pragma once

#include <Eigen/Core>
#include <random>
#include <vector>

#include "engine/core/types.hpp"
#include "engine/data/network_data.hpp"

namespace snpice {

/// The lowest samples of a reciprocal network: a row for each, and a column for each entry on or
/// above the diagonal, in units of that entry's noise.
struct LowBand {
  /// Of the first `count` samples of `data` above DC, as many as are affordable.
  LowBand(const NetworkData& data, Eigen::Index count);

  /// The symmetric matrix with one value for each column, in the units of S.
  template <class Row>
  [[nodiscard]] auto matrix(const Row& row) const {
    Eigen::Matrix<typename Row::Scalar, Eigen::Dynamic, Eigen::Dynamic> s(ports, ports);
    for (Eigen::Index j = 0, e = 0; j < ports; ++j) {
      for (Eigen::Index i = 0; i <= j; ++i, ++e) s(i, j) = s(j, i) = row(e) * units(e);
    }
    return s;
  }

  Eigen::Index ports;
  std::vector<double> frequency_hz;
  Eigen::MatrixXcd values;
  Eigen::VectorXd units;
  Eigen::MatrixXd mixture;  ///< A few combinations of the columns, which show every pole.
};

struct LowFit {
  std::vector<Complex> poles;
  Eigen::MatrixXd coefficients;  ///< Of pole_basis(), for each column of the band.
  Eigen::MatrixXcd residual;

  /// How far successive residuals agree: about 0 for noise, and near 1 for a trend.
  [[nodiscard]] double correlation() const;
  [[nodiscard]] bool is_noise() const;

  /// For each column, the size of the independent noise that would move the fit as its residual
  /// may.
  [[nodiscard]] Eigen::VectorXd noise() const;
};

/// The best fit of the first rows of `values` within `steps` relocations of `poles`.
LowFit fit_low_band(const LowBand& band, const Eigen::MatrixXcd& values, std::vector<Complex> poles,
                    int steps);

/// The fit of other samples, which have the response and the noise of `fit`.
LowFit with_other_noise(const LowBand& band, const LowFit& fit, std::mt19937& random);

}  // namespace snpice
