// Power planes with more ports than are fitted entry by entry, against their nodal equations.
#include <Eigen/LU>
#include <algorithm>
#include <numeric>
#include <random>

#include "engine/fit/fit.hpp"
#include "tests/fit/networks.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;

constexpr Index kPorts = 24;
constexpr Index kSide = 6;
constexpr double kTopHz = 2e9;

/// A square mesh of cells. Each port reaches one through a via, a short one or a long one.
class Plane {
 public:
  explicit Plane(unsigned seed) : cells_(kSide * kSide) {
    std::mt19937 random(seed);
    std::iota(cells_.begin(), cells_.end(), 0);
    std::ranges::shuffle(cells_, random);
    std::uniform_real_distribution<double> spread(0.7, 1.4);
    for (Index i = 0; i < kPorts; ++i)
      via_henries_.push_back(spread(random) * (i < 8 ? 2e-11 : 3e-10));
  }

  [[nodiscard]] MatrixXcd impedance(Complex s) const {
    MatrixXcd y = MatrixXcd::Identity(kSide * kSide, kSide * kSide) / (0.3 + 1.0 / (s * 30e-12));
    const auto join = [&, branch = 1.0 / (3e-3 + s * 60e-12)](Index a, Index b) {
      y(a, a) += branch;
      y(b, b) += branch;
      y(a, b) -= branch;
      y(b, a) -= branch;
    };
    for (Index cell = 0; cell < y.rows(); ++cell) {
      if (cell % kSide > 0) join(cell, cell - 1);
      if (cell >= kSide) join(cell, cell - kSide);
    }
    const MatrixXcd mesh = y.inverse();
    MatrixXcd z(kPorts, kPorts);
    for (Index i = 0; i < kPorts; ++i) {
      for (Index j = 0; j < kPorts; ++j) z(i, j) = mesh(cells_[i], cells_[j]);
      z(i, i) += 2e-3 + s * via_henries_[i];
    }
    return z;
  }

 private:
  std::vector<Index> cells_;
  std::vector<double> via_henries_;
};

MatrixXcd scattering(const MatrixXcd& z) {
  const MatrixXcd reference = 50 * MatrixXcd::Identity(z.rows(), z.cols());
  return (z - reference) * (z + reference).inverse();
}

MatrixXcd impedance(const Model& model, double hz) {
  const MatrixXcd s = plain_sum(model, hz);
  const MatrixXcd one = MatrixXcd::Identity(s.rows(), s.cols());
  const Eigen::VectorXd roots =
      Eigen::VectorXd::Map(model.reference_ohms.data(), s.rows()).cwiseSqrt();
  return roots.asDiagonal() * ((one + s) * (one - s).inverse()) * roots.asDiagonal();
}

/// The impedance at the first port, with a die on the short vias, capacitors on the long ones, and
/// a regulator on the last.
Complex loaded(const MatrixXcd& z, Complex s) {
  MatrixXcd y = z.inverse();
  for (Index i = 0; i < kPorts; ++i) {
    y(i, i) += 1.0 / (i < 8 ? 0.1 + 1.0 / (s * 5e-9) : 0.01 + s * 4e-10 + 1.0 / (s * 1e-6));
  }
  y(kPorts - 1, kPorts - 1) += 1.0 / (1e-3 + s * 5e-9);
  return y.inverse()(0, 0);
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_plane_of_many_ports_is_passive_and_right_under_its_loads) {
  for (const unsigned seed : {1U, 2U}) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    const Plane plane(seed);
    std::vector<double> grid = log_hz(1e4, 1e7, 30);
    std::ranges::copy(even_hz(2e7, kTopHz, 150), std::back_inserter(grid));
    const NetworkData data =
        tabulate(grid, [&](Complex s) { return scattering(plane.impedance(s)); });
    const auto [model, summary] = fit(data);
    BOOST_TEST(summary.passive);
    BOOST_TEST(swept_gain(model, kTopHz) <= 1);
    BOOST_TEST(summary.rms_error <= FitOptions().tol);
    double worst = 0;
    for (const double hz : log_hz(1.3e4, 0.99 * kTopHz, 120)) {
      const Complex s(0, kTwoPi * hz);
      const Complex exact = loaded(plane.impedance(s), s);
      worst = std::max(worst, std::abs(loaded(impedance(model, hz), s) / exact - 1.0));
    }
    BOOST_TEST(worst < 0.003);
  }
}

BOOST_AUTO_TEST_CASE(a_resonance_in_one_entry_of_many_is_found) {
  // Wherever it lies, and so also outside the entries that the poles are first sought in.
  constexpr Index kMany = 48;
  for (const Index row : {11, 38}) {
    BOOST_TEST_INFO_SCOPE("row " << row);
    const NetworkData data = tabulate(even_hz(0, kTopHz, 101), [&](Complex s) {
      const Complex x = s / (kTwoPi * 0.4 * kTopHz);
      MatrixXcd matrix = MatrixXcd::Constant(kMany, kMany, 0.3 / kMany / (1.0 + x));
      matrix(row, 5) = matrix(5, row) += 0.05 * x / (1.0 + 0.2 * x + x * x);
      return matrix;
    });
    const auto [model, summary] = fit(data);
    BOOST_TEST(summary.passive);
    BOOST_TEST(rms_error(model, data) <= FitOptions().tol);
  }
}

}  // namespace snpice::test
