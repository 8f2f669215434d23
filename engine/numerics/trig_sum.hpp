// Sums C(x) = sum over 0 <= n < N of c_n exp(-2 pi j n x), for real c and any x (in cycles per
// sample), in N log N + points operations: the non-uniform FFT. The coefficients are divided by the
// transform of a Kaiser-Bessel window, transformed on a grid twice as fine, and interpolated with
// that window. The error is about 1e-12 of the sum of |c_n|.
#pragma once

#include <Eigen/Core>
#include <array>
#include <span>
#include <vector>

#include "engine/core/types.hpp"

namespace snpice {

class TrigSum {
 public:
  static constexpr int kWidth = 14;

  /// C(x) = phase * sum over i of weights[i] * table[first + i], conjugated where `mirrored`.
  struct Stencil {
    Eigen::Index first;
    bool mirrored;
    Complex phase;
    std::array<double, kWidth> weights;
  };

  TrigSum() = default;
  explicit TrigSum(Eigen::Index length);

  [[nodiscard]] Stencil stencil(double x) const;
  [[nodiscard]] std::vector<Stencil> stencils(std::span<const double> frequency_hz,
                                              double spacing_s) const;

  /// What stencils read, for coefficients that start at index `first`.
  [[nodiscard]] Eigen::VectorXcd table(const Eigen::Ref<const Eigen::VectorXd>& c,
                                       Eigen::Index first) const;

  static Complex read(const Eigen::VectorXcd& table, const Stencil& at) {
    const Eigen::Map<const Eigen::Matrix<double, 2, kWidth>> near(
        reinterpret_cast<const double*>(&table(at.first)));
    Eigen::Vector2d even = Eigen::Vector2d::Zero();
    Eigen::Vector2d odd = Eigen::Vector2d::Zero();
#pragma GCC unroll 7
    for (int i = 0; i < kWidth; i += 2) {
      even += at.weights[i] * near.col(i);
      odd += at.weights[i + 1] * near.col(i + 1);
    }
    const Complex sum = at.phase * Complex(even(0) + odd(0), even(1) + odd(1));
    return at.mirrored ? std::conj(sum) : sum;
  }

  /// The adjoint: Re sum over k of values_k exp(2 pi j n x_k), for `count` indices from `first`.
  [[nodiscard]] Eigen::VectorXd adjoint(const std::vector<Stencil>& at,
                                        const Eigen::Ref<const Eigen::VectorXcd>& values,
                                        Eigen::Index first, Eigen::Index count) const;

 private:
  /// The grid index that holds coefficient `n`, counted from the middle of the run.
  [[nodiscard]] Eigen::Index slot(Eigen::Index n) const {
    return n - middle_ + (n < middle_ ? size_ : 0);
  }

  Eigen::Index size_ = 0;
  Eigen::Index middle_ = 0;
  Eigen::VectorXd correction_;
};

}  // namespace snpice
