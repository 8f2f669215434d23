#include "engine/linear/pole_gram.hpp"

#include <cmath>

#include "engine/numerics/dense.hpp"
#include "engine/numerics/products.hpp"
#include "engine/numerics/real_view.hpp"
#include "engine/numerics/triangles.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

/// A pole with its columns. A real one counts as half of a pair that has met.
struct Fraction {
  Complex pole;
  Index column;
  bool pair;
  Complex conjugated_sum;  ///< Over both signs of frequency, of g / (-s - pole),
  Complex sum;             ///< and of g / (s - pole).
};

Complex reciprocal(Complex z) { return std::conj(z) * (1 / std::norm(z)); }

}  // namespace

PoleGrams::PoleGrams(const std::vector<Complex>& poles, const MatrixXcd& basis,
                     const MatrixXcd& factors)
    : poles_(poles) {
  MatrixXcd both(factors.rows(), 2 * factors.cols());
  both << factors, factors.conjugate();
  sums_ = inner_products(real_view(basis), real_view(both));
}

MatrixXd PoleGrams::matrix(Index column) const {
  const auto left = sums_.col(column);
  const auto right = sums_.col(column + sums_.cols() / 2);
  const Index last = sums_.rows() - 1;
  std::vector<Fraction> fractions;
  fractions.reserve(poles_.size());
  for (Index at = 0; const Complex pole : poles_) {
    const bool pair = pole.imag() != 0;
    const auto sum = [&](const auto& sums) {
      return pair ? 0.5 * Complex(sums(at), -sums(at + 1)) : sums(at);
    };
    fractions.push_back({pole, at, pair, sum(left), sum(right)});
    at += pair ? 2 : 1;
  }
  MatrixXd gram(last + 1, last + 1);
  for (const Fraction& q : fractions) {
    for (const Fraction& p : fractions) {
      const double scale = (p.pair ? -2 : -1) * (q.pair ? 1 : 0.5);
      const Complex same = scale * (p.conjugated_sum + q.sum) * reciprocal(p.pole + q.pole);
      const Complex crossed =
          scale * (p.conjugated_sum + std::conj(q.sum)) * reciprocal(p.pole + std::conj(q.pole));
      gram(p.column, q.column) = same.real() + crossed.real();
      if (q.pair) gram(p.column, q.column + 1) = crossed.imag() - same.imag();
      if (p.pair) gram(p.column + 1, q.column) = -crossed.imag() - same.imag();
      if (p.pair && q.pair) gram(p.column + 1, q.column + 1) = crossed.real() - same.real();
    }
  }
  gram.row(last) = right;
  gram.col(last) = left;
  return gram;
}

std::optional<GramFactor> GramFactor::of(MatrixXd gram) {
  auto r = cholesky(std::move(gram));
  if (!r || !r->allFinite()) return std::nullopt;
  MatrixXd inverse = inverse_of_upper(*r);
  return GramFactor{std::move(*r), std::move(inverse)};
}

MatrixXd GramFactor::whitened(MatrixXd m) const { return congruent(std::move(m), inverse); }

double GramFactor::error_of(const MatrixXd& whitened, const MatrixXcd& basis,
                            const Eigen::VectorXcd& g) const {
  // Two vectors of scattered entries near 1 in size, so that neither misses a direction.
  MatrixXd probes(r.rows(), 2);
  for (Index n = 0; n < probes.size(); ++n) probes(n) = std::sin(static_cast<double>(n * n + 1));
  MatrixXcd values(basis.rows(), probes.cols());
  multiply(real_view(basis), inverse * probes, real_view(values));
  const MatrixXcd scaled = scaled_rows(values, g);
  const MatrixXd exact = inverse.transpose() * inner_products(real_view(basis), real_view(scaled));
  return (exact - whitened * probes).norm();
}

}  // namespace snpice
