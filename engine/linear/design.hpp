// The design matrix A that takes an entry's unknowns x to its response at a set of frequencies.
// The taps' columns are never formed: FFTs apply them.
#pragma once

#include <Eigen/Core>
#include <map>
#include <vector>

#include "engine/linear/layout.hpp"
#include "engine/numerics/trig_sum.hpp"

namespace snpice {

class Design {
 public:
  /// Serves any shape on the layout's poles and pulse whose taps number no more than its groups'.
  Design(const Layout& layout, std::vector<double> frequency_hz);

  [[nodiscard]] Eigen::Index rows() const { return basis_.rows(); }

  /// Whether A is pole_basis() itself: one term without delay, with every column.
  [[nodiscard]] bool is_plain(const Shape& shape) const;
  [[nodiscard]] const std::vector<Complex>& poles() const { return poles_; }
  [[nodiscard]] const Eigen::MatrixXcd& basis() const { return basis_; }

  /// A x, for each column of `x`.
  [[nodiscard]] Eigen::MatrixXcd times(const Shape& shape, const Eigen::MatrixXd& x) const;

  /// Re A* v, for each column of `v`.
  [[nodiscard]] Eigen::MatrixXd adjoint(const Shape& shape, const Eigen::MatrixXcd& v) const;

  /// The columns of A that belong to the terms.
  [[nodiscard]] Eigen::MatrixXcd term_columns(const Shape& shape) const;

  /// The first column of Re A* diag(weights^2) A over the taps, which is Toeplitz.
  [[nodiscard]] Eigen::VectorXd tap_gram(const Shape& shape, const Eigen::VectorXd& weights) const;

  /// The row that A has at DC, whether or not DC is among the frequencies.
  [[nodiscard]] Eigen::VectorXd dc_row(const Shape& shape) const;

 private:
  /// exp(-j 2 pi f delay) at each frequency.
  [[nodiscard]] Eigen::VectorXcd phase(double delay_s) const;

  /// The response of the shape's first tap.
  [[nodiscard]] Eigen::VectorXcd first_tap(const Shape& shape) const;

  std::vector<Complex> poles_;
  std::vector<double> frequency_hz_;
  Eigen::MatrixXcd basis_;
  Eigen::VectorXd dc_basis_;
  double spacing_s_;
  Eigen::VectorXcd pulse_;
  double dc_pulse_ = 0;
  TrigSum sum_;
  std::vector<TrigSum::Stencil> stencils_;
  std::map<double, Eigen::VectorXcd> phases_;  ///< Of a layout with taps, by delay.
};

}  // namespace snpice
