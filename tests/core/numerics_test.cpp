// The fast methods against the plain sums and dense matrices that they stand for.
#include <cmath>

#include "engine/numerics/dense.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/numerics/qr.hpp"
#include "engine/numerics/toeplitz.hpp"
#include "engine/numerics/trig_sum.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::VectorXd;

BOOST_AUTO_TEST_CASE(qr_of_any_shape_is_orthonormal_and_gives_back_its_matrix) {
  for (const auto& [rows, columns] : {std::pair{3, 5}, {40, 7}, {1301, 60}, {5003, 30}}) {
    const Eigen::MatrixXd a = Eigen::MatrixXd::Random(rows, columns);
    const auto [q, r] = thin_qr(a);
    BOOST_TEST((q * r - a).norm() < 1e-11);
    BOOST_TEST((q.transpose() * q).eval().isIdentity(1e-13));
    BOOST_TEST(r.isUpperTriangular(0));
    BOOST_TEST((qr_triangle(a) - r).norm() < 1e-11);
  }
}

BOOST_AUTO_TEST_CASE(toeplitz_systems_are_solved) {
  for (const Index size : {1, 2, 7, 150}) {
    VectorXd column(size);
    for (Index n = 0; n < size; ++n) column(n) = std::pow(0.9, n) * std::cos(0.7 * double(n));
    const VectorXd b = VectorXd::Random(size);
    const VectorXd x = ToeplitzSolver(column).solve(b);
    VectorXd residual = b;
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j < size; ++j) residual(i) -= column(std::abs(i - j)) * x(j);
    }
    BOOST_TEST(residual.norm() < 1e-10);
  }
  BOOST_TEST(contains(error_of([] { ToeplitzSolver(VectorXd::LinSpaced(2, 1, 2)); }), "singular"));
}

BOOST_AUTO_TEST_CASE(trigonometric_sums_and_their_adjoint_match_the_plain_sums) {
  const std::vector<double> places{0, 1e-7, 0.1234, 0.4999, 0.5, 0.77, 3.21};
  for (const Index length : {1, 40, 333}) {
    const TrigSum sum(length);
    const auto stencils = sum.stencils(places, 1);
    const VectorXd c = VectorXd::Random(length);
    const Eigen::VectorXcd table = sum.table(c, 0);
    const Eigen::VectorXcd values = Eigen::VectorXcd::Random(std::ssize(places));
    VectorXd adjoint = sum.adjoint(stencils, values, 0, length);
    for (Index k = 0; k < values.size(); ++k) {
      Complex total = 0;
      for (Index n = 0; n < length; ++n) {
        const Complex factor = std::polar(1.0, -kTwoPi * double(n) * places[k]);
        total += c(n) * factor;
        adjoint(n) -= (values(k) * conj(factor)).real();
      }
      BOOST_TEST(std::abs(TrigSum::read(table, stencils[k]) - total) < 1e-9);
    }
    BOOST_TEST(adjoint.norm() < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(gain_tests_and_clipping_agree_with_singular_values) {
  for (const Index ports : {1, 2, 3, 4, 6, 8, 9, 20, 45}) {
    BOOST_TEST_INFO_SCOPE(ports << " ports");
    const MatrixXcd s = MatrixXcd::Random(ports, ports);
    const auto [u, sigma, v] = svd(s);
    BOOST_TEST(gain(s) == sigma(0), boost::test_tools::tolerance(1e-13));
    BOOST_TEST(GainTest(s).under(sigma(0) * (1 + 1e-12)));
    BOOST_TEST(!GainTest(s).under(sigma(0) * (1 - 1e-12)));
    for (const double level : {1.1 * sigma(0), 0.9 * sigma(0), 0.9 * sigma(ports - 1)}) {
      MatrixXcd z = s;
      BOOST_TEST(clip_gain(z, level) == (level < sigma(0)));
      BOOST_TEST((z - u * sigma.cwiseMin(level).asDiagonal() * v.adjoint()).norm() < 1e-9);
    }
  }
}

}  // namespace snpice::test
