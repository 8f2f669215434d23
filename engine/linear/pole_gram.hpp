// Sums over samples of products of pole_basis() columns, in samples times poles operations where
// a matrix product takes samples times poles squared. On the axis, s is -conj s, so
//
//   conj(1 / (s - p)) / (s - q) = (conj(1 / (s - p)) + 1 / (s - q)) / (-conj p - q),
//
// and every product follows from the sums of single columns. Like all normal equations these lose
// twice the digits that a QR does, so the loss is measured, and callers fall back on a QR.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "engine/core/types.hpp"

namespace snpice {

/// For B = pole_basis(poles, ...), the matrix Re B* diag(g) B of each column g of `factors`.
class PoleGrams {
 public:
  /// `poles` must outlive this.
  PoleGrams(const std::vector<Complex>& poles, const Eigen::MatrixXcd& basis,
            const Eigen::MatrixXcd& factors);

  [[nodiscard]] Eigen::MatrixXd matrix(Eigen::Index column) const;

 private:
  const std::vector<Complex>& poles_;
  Eigen::MatrixXd sums_;  ///< Re B* g for each g, and then Re B' g for each.
};

/// G = r' r, for G = Re B* diag(w^2) B.
struct GramFactor {
  Eigen::MatrixXd r;
  Eigen::MatrixXd inverse;  ///< Of r.

  /// Nothing where `gram` is not positive definite.
  static std::optional<GramFactor> of(Eigen::MatrixXd gram);

  /// inv(r)' m inv(r): `m` in the basis that G makes orthonormal.
  [[nodiscard]] Eigen::MatrixXd whitened(Eigen::MatrixXd m) const;

  /// About the largest error of `whitened`, which should be Re B* diag(g) B in that basis. It is
  /// measured against the samples themselves.
  [[nodiscard]] double error_of(const Eigen::MatrixXd& whitened, const Eigen::MatrixXcd& basis,
                                const Eigen::VectorXcd& g) const;
};

}  // namespace snpice
