#pragma once

#include <Eigen/Core>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "engine/core/types.hpp"

namespace snpice {

/// LU factors of a sparse complex matrix whose values change and whose pattern does not, by KLU
/// (Davis and Palamadai Natarajan, "Algorithm 907: KLU, a direct sparse solver for circuit
/// simulation problems"). The pattern is analysed once, and pivots are kept while they stay sound.
class SparseLu {
 public:
  /// `places` are (row, column), and may repeat.
  SparseLu(int size, std::span<const std::pair<int, int>> places);
  ~SparseLu();
  SparseLu(const SparseLu&) = delete;
  SparseLu& operator=(const SparseLu&) = delete;

  /// Factors the matrix with these values added up at the places. Returns false if it is singular.
  [[nodiscard]] bool factor(std::span<const Complex> values);

  /// After a failed factor(), a column that has no pivot.
  [[nodiscard]] int singular_column() const;

  /// Overwrites the columns of `b` with the x of M x = b, or of M' x = b (not conjugated).
  void solve(Eigen::MatrixXcd& b);
  void solve_transposed(Eigen::MatrixXcd& b);

 private:
  struct Klu;
  std::unique_ptr<Klu> klu_;
  std::vector<int> column_starts_;
  std::vector<int> rows_;
  std::vector<int> slots_;  ///< Where each place's value goes.
  std::vector<Complex> values_;
};

}  // namespace snpice
