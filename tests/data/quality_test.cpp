#include "engine/analysis/quality.hpp"

#include <tuple>

#include "engine/analysis/connections.hpp"
#include "engine/core/types.hpp"
#include "engine/data/touchstone.hpp"
#include "tests/data/networks.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {
namespace {

using boost::test_tools::tolerance;
using boost::unit_test::precondition;

/// Matched lines of 5 ns between pairs of ports, at 1 to 100 MHz.
NetworkData lines(int ports, const std::vector<std::pair<int, int>>& ends) {
  NetworkData data = random_network(ports, 100);
  data.samples.setZero();
  for (Eigen::Index k = 0; k < data.points(); ++k) {
    for (const auto& [i, j] : ends) {
      data.s(k)(i, j) = data.s(k)(j, i) = std::polar(0.9, -kTwoPi * data.frequency_hz[k] * 5e-9);
    }
  }
  return data;
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_constant_with_rounding_errors_is_causal) {
  const NetworkData data{
      {0, 1, 2, 3, 4, 5, 6, 7}, {50}, 0.3 + 1e-14 * Eigen::ArrayXXcd::Random(1, 8), {}};
  BOOST_TEST(grade_quality(data).causality.percent == 100);
}

BOOST_AUTO_TEST_CASE(grades_find_a_planted_fault) {
  NetworkData data = lines(2, {{0, 1}});
  const Quality clean = grade_quality(data);
  for (const auto& figure : {clean.passivity, clean.reciprocity, clean.causality}) {
    BOOST_TEST(figure.percent == 100);
    BOOST_TEST(to_string(figure.grade) == "good");
  }
  data.s(41)(1, 0) *= 1.05 / 0.9;
  const Quality faulty = grade_quality(data);
  BOOST_TEST(faulty.passivity.percent == 100 - 0.4999, tolerance(1e-12));
  BOOST_TEST(faulty.passivity.worst == 1.05, tolerance(1e-12));
  BOOST_TEST(to_string(faulty.passivity.grade) == "acceptable");
  BOOST_TEST(faulty.reciprocity.percent == 100 - 1.49999, tolerance(1e-12));
  BOOST_TEST(to_string(faulty.reciprocity.grade) == "inconclusive");
  BOOST_TEST((faulty.passivity.worst_hz == 42e6 && faulty.reciprocity.worst_hz == 42e6));
  BOOST_TEST(std::abs(faulty.causality.worst_hz - 42e6) <= 1e6);
  BOOST_TEST((faulty.causality.row == 1 && faulty.causality.column == 0));

  NetworkData reversed = lines(2, {{0, 1}});
  reversed.samples = reversed.samples.conjugate();
  BOOST_TEST(grade_quality(reversed).causality.percent == 0);
  BOOST_TEST(grade_quality(random_network(1, 1)).reciprocity.percent == 100);
}

BOOST_AUTO_TEST_CASE(connections_show_the_port_order) {
  const auto described = [](const NetworkData& data) { return describe(find_connections(data)); };
  BOOST_TEST(described(lines(4, {{0, 1}, {2, 3}})) == "1 <-> 2, 3 <-> 4");
  BOOST_TEST(described(lines(5, {{0, 1}, {0, 4}})) == "1, 2, 5 joined; 3, 4 isolated");
  BOOST_TEST(described(lines(1, {})) == "no through path");

  NetworkData band_pass = lines(2, {{0, 1}});
  band_pass.samples.leftCols(80) *= 1e-3;
  band_pass.samples.row(1) *= 0.01;
  BOOST_TEST(described(band_pass) == "2 -> 1");

  // Far-end crosstalk that outgrows the line at the top of the band does not mislead.
  NetworkData pair = lines(4, {{0, 2}, {1, 3}});
  pair.samples.rightCols(50) = lines(4, {{0, 3}, {1, 2}}).samples.rightCols(50);
  BOOST_TEST(described(pair) == "1 <-> 3, 2 <-> 4");
  const NetworkData mixed = to_mixed_mode(pair, likely_modes(find_connections(pair), pair));
  BOOST_TEST(std::abs(mixed.s(0)(1, 0)) == 0.9, tolerance(1e-12));
  BOOST_TEST(mixed.reference_ohms == std::vector({100., 100., 25., 25.}));
}

// The figures of scikit-rf 2.3.0's IEEEP370_FD_QM.
BOOST_AUTO_TEST_CASE(grades_of_real_files_agree_with_scikit_rf, *precondition(has_shared_data)) {
  const std::vector<std::tuple<const char*, double, double, double>> expected{
      {"compact/Agilent_E5071B.s4p", 100.000000, 99.765349, 92.169591},
      {"compact/LFCN-2352+_Plus25degC.s2p", 83.277313, 99.083635, 74.632762},
      {"compact/P1-MSL_Stepped_140-P2.s2p", 99.996857, 93.284597, 50.835778},
      {"compact/cst_example_6ports_V2.ts", 99.997292, 94.782133, 85.634946},
      {"format/adl8100_lna_active.s2p", 0.000000, 0.000000, 15.027335},
      {"format/anritsu_mzm_4port.s4p", 96.527003, 94.614256, 30.587557},
      {"format/cst_z_params_v2.ts", 99.873377, 99.999988, 99.999971},
      {"long/keysight_cable_rx_pair_measured.s4p", 100.000000, 99.188053, 97.717363},
      {"long/peters_b12_backplane_thru.s4p", 100.000000, 99.094640, 99.411492},
  };
  for (const auto& [name, passivity, reciprocity, causality] : expected) {
    const Quality quality = grade_quality(read_touchstone(shared_data() / name));
    BOOST_TEST(std::abs(quality.passivity.percent - passivity) < 1e-5, name);
    BOOST_TEST(std::abs(quality.reciprocity.percent - reciprocity) < 1e-5, name);
    BOOST_TEST(std::abs(quality.causality.percent - causality) < 1e-5, name);
  }
}

}  // namespace snpice::test
