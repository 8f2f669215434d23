// Dense decompositions, by LAPACK. The rest of the engine includes only <Eigen/Core> and calls
// these, which keeps builds short. Each throws Error if LAPACK does not converge.
#pragma once

#include <Eigen/Core>
#include <optional>

namespace snpice {

/// The triangle R of a = Q R, with min(rows, columns) rows.
Eigen::MatrixXd qr_triangle(Eigen::MatrixXd a);

/// The x that minimises |a x - b|, of least norm where singular values of `a` fall below `rcond`
/// times the largest.
Eigen::MatrixXd least_squares(Eigen::MatrixXd a, const Eigen::MatrixXd& b, double rcond = 1e-13);

/// The upper R of a = R' R, or nothing where `a` is not positive definite.
std::optional<Eigen::MatrixXd> cholesky(Eigen::MatrixXd a);

/// Overwrites `b` with the x of r x = b, or of r' x = b, for an upper triangle `r`.
void solve_upper(const Eigen::MatrixXd& r, Eigen::MatrixXd& b);
void solve_upper_transposed(const Eigen::MatrixXd& r, Eigen::MatrixXd& b);

/// The x of a x = b, or nothing where `a` is exactly singular.
std::optional<Eigen::MatrixXd> solve(Eigen::MatrixXd a, Eigen::MatrixXd b);
std::optional<Eigen::MatrixXcd> solve(Eigen::MatrixXcd a, Eigen::MatrixXcd b);

/// A thin decomposition a = u diag(sigma) v*, with sigma falling.
template <class Matrix>
struct Svd {
  Matrix u;
  Eigen::VectorXd sigma;
  Matrix v;
};
Svd<Eigen::MatrixXd> svd(Eigen::MatrixXd a);
Svd<Eigen::MatrixXcd> svd(Eigen::MatrixXcd a);

/// Singular values, falling.
Eigen::VectorXd singular_values(Eigen::MatrixXcd a);

/// Eigenvalues of a general matrix; a complex pair is adjacent, its upper member first.
Eigen::VectorXcd eigenvalues(Eigen::MatrixXd a);

/// a = vectors diag(values) vectors*, with values rising. Reads the upper triangle.
template <class Matrix>
struct HermitianEigen {
  Eigen::VectorXd values;
  Matrix vectors;
};
HermitianEigen<Eigen::MatrixXd> hermitian_eigen(Eigen::MatrixXd a);
HermitianEigen<Eigen::MatrixXcd> hermitian_eigen(Eigen::MatrixXcd a);

/// Only the eigenvalues above `limit`, with their vectors; and the eigenvalues alone.
HermitianEigen<Eigen::MatrixXcd> eigenpairs_above(Eigen::MatrixXcd a, double limit);
Eigen::VectorXd hermitian_eigenvalues(Eigen::MatrixXcd a);

/// The upper triangle of a* a.
Eigen::MatrixXcd hermitian_square(const Eigen::Ref<const Eigen::MatrixXcd>& a);

/// Reads the upper triangle.
bool is_positive_definite(Eigen::MatrixXcd a);

}  // namespace snpice
