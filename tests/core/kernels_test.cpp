// The vector and structured kernels against the plain sums that they stand for.
#include <algorithm>
#include <cmath>
#include <random>

#include "engine/linear/pole_gram.hpp"
#include "engine/model/model.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/fft.hpp"
#include "engine/numerics/phasors.hpp"
#include "engine/numerics/products.hpp"
#include "engine/numerics/rational_zeros.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXcd;
using Eigen::VectorXd;

/// Two real poles, and then pairs near 1, 2, ... rad/s.
std::vector<Complex> spread_poles(int pairs, std::mt19937& random) {
  std::uniform_real_distribution<double> part(0.05, 0.5);
  std::vector<Complex> poles{-part(random), -2 - part(random)};
  for (int k = 1; k <= pairs; ++k) {
    const double damping = part(random);
    poles.emplace_back(-damping, k + part(random));
  }
  return poles;
}

}  // namespace

BOOST_AUTO_TEST_CASE(real_ffts_of_every_quick_size_are_the_dft) {
  for (Index size = 4; size <= 1000; size = size < 40 ? size + 4 : fast_fft_size(size + 1)) {
    BOOST_TEST_INFO_SCOPE("size " << size);
    const VectorXd x = VectorXd::Random(size - 1);
    const VectorXcd bins = real_fft(x, size);
    VectorXcd wrong = bins;
    for (Index k = 0; k <= size / 2; ++k) {
      for (Index n = 0; n < x.size(); ++n) {
        wrong(k) -= x(n) * std::polar(1.0, -kTwoPi * double(k * n % size) / double(size));
      }
    }
    BOOST_TEST(wrong.norm() < 1e-11);
    BOOST_TEST((inverse_real_fft(bins).head(x.size()) - x).norm() < 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(delay_factors_keep_their_phase_over_many_turns) {
  std::vector<double> x{0, 0.125, 0.25, 0.5, -0.75, 1e-9};
  for (int n = 1; n < 200; ++n) x.push_back(0.0137 * n * n * n);
  const VectorXcd factors = delay_factors(x, 2);
  for (Index k = 0; k < factors.size(); ++k) {
    BOOST_TEST(std::abs(factors(k) - std::polar(1.0, -kTwoPi * std::fmod(2 * x[k], 1))) < 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(products_cut_for_threads_are_the_whole_products) {
  for (const auto& [rows, columns] : {std::pair{3, 2}, {5003, 37}, {90, 700}}) {
    const MatrixXd a = MatrixXd::Random(rows, 41);
    const MatrixXd b = MatrixXd::Random(41, columns);
    MatrixXd product(rows, columns);
    multiply(a, b, product);
    BOOST_TEST(product.isApprox(a * b, 1e-13));
    BOOST_TEST(inner_products(a, product).isApprox(a.transpose() * product, 1e-13));
  }
}

BOOST_AUTO_TEST_CASE(eigenpairs_above_a_limit_are_those_put_in) {
  const Index size = 30;
  const MatrixXcd u = svd(MatrixXcd::Random(size, size).eval()).u;
  VectorXd values = VectorXd::LinSpaced(size, 1, size);
  values(size - 2) = values(size - 1);
  const MatrixXcd a = u * values.asDiagonal() * u.adjoint();
  for (const Index count : {0, 2, 5, 20, 30}) {
    const auto [found, vectors] = eigenpairs_above(a, double(size - count) + 0.5);
    BOOST_TEST_REQUIRE(found.size() == count);
    BOOST_TEST((found - values.tail(count)).norm() < 1e-11);
    BOOST_TEST((a * vectors - vectors * found.asDiagonal()).norm() < 1e-11);
    BOOST_TEST((vectors.adjoint() * vectors).eval().isIdentity(1e-12));
  }
}

BOOST_AUTO_TEST_CASE(a_ratio_of_products_gives_back_its_zeros) {
  std::mt19937 random(5);
  for (const int pairs : {1, 3, 10, 40}) {
    const auto poles = spread_poles(pairs, random);
    const auto zeros = spread_poles(pairs, random);
    std::vector<Complex> residues;
    for (const Complex pole : poles) {
      Complex residue = 3;
      for (std::size_t k = 0; k < poles.size(); ++k) {
        residue *= (pole - zeros[k]) / (pole == poles[k] ? 1.0 : pole - poles[k]);
        if (zeros[k].imag() > 0) residue *= (pole - conj(zeros[k])) / (pole - conj(poles[k]));
      }
      residues.push_back(pole.imag() > 0 ? residue : residue.real());
    }
    const auto found = rational_zeros(poles, residues, 3).value_or(std::vector<Complex>());
    BOOST_TEST(found.size() == zeros.size());
    for (const Complex zero : zeros) {
      BOOST_TEST(std::ranges::any_of(found, [&](Complex z) { return std::abs(z - zero) < 1e-7; }));
    }
  }
}

BOOST_AUTO_TEST_CASE(grams_from_column_sums_are_the_matrix_products) {
  std::mt19937 random(6);
  const auto poles = spread_poles(9, random);
  std::vector<double> frequency_hz(203);
  std::ranges::generate(frequency_hz, [k = 0]() mutable { return 0.01 * k++; });
  const MatrixXcd basis = pole_basis(poles, frequency_hz);
  MatrixXcd factors = MatrixXcd::Random(basis.rows(), 2);
  factors.col(0) = factors.col(0).cwiseAbs2();
  const PoleGrams grams(poles, basis, factors);
  for (const Index c : {0, 1}) {
    const MatrixXd plain = (basis.adjoint() * factors.col(c).asDiagonal() * basis).real();
    BOOST_TEST(grams.matrix(c).isApprox(plain, 1e-12));
  }

  const GramFactor factor = GramFactor::of(grams.matrix(0)).value();
  BOOST_TEST(factor.whitened(grams.matrix(0)).isIdentity(1e-9));
  MatrixXd whitened = factor.whitened(grams.matrix(1));
  BOOST_TEST(factor.error_of(whitened, basis, factors.col(1)) < 1e-9);
  whitened(3, 5) += 1e-4;
  BOOST_TEST(factor.error_of(whitened, basis, factors.col(1)) > 1e-6);
}

}  // namespace snpice::test
