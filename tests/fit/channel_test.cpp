// Fits with delays, against transmission lines in closed form.
#include <random>

#include "engine/analysis/delays.hpp"
#include "engine/fit/fit.hpp"
#include "tests/fit/networks.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {
namespace {

using Eigen::MatrixXcd;

constexpr double kDcOhms = 3;

/// 4 ns of lossy line in twenty pieces of uneven impedance, so that it reflects all along.
MatrixXcd rough_channel(Complex s) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> spread(-1, 1);
  const Complex loss_ohms = kDcOhms / 20 * std::sqrt(1.0 + s / (kTwoPi * 3e7));
  Chain chain = across(s * 0.15e-12);
  for (int piece = 0; piece < 20; ++piece) {
    const double ohms = 50 + 3 * spread(random);
    chain *= line(s, ohms, 0.2e-9 + 0.02e-9 * spread(random), loss_ohms);
  }
  return scattering_of(chain * across(s * 0.15e-12));
}

/// A through path with a filter, and one echo of it.
MatrixXcd two_arrivals(Complex s) {
  const Complex lag = 1.0 / (1.0 + s / 4e10);
  const Complex through = lag * (0.7 * std::exp(-s * 3.21e-9) + 0.1 * std::exp(-s * 7.77e-9));
  return Chain{{0.1 * lag, through}, {through, 0.1 * lag}};
}

double first_delay_s(const Model& model, const Entry& entry) {
  double first_s = entry.taps.weights.empty() ? 1 : entry.taps.first * model.pulse.spacing_s;
  for (const Term& term : entry.terms) first_s = std::min(first_s, term.delay_s);
  return first_s;
}

}  // namespace

BOOST_AUTO_TEST_CASE(an_ideal_line_is_one_delay) {
  for (const double delay_s : {0.137e-9, 2.345e-9, 19.1e-9}) {
    BOOST_TEST_INFO_SCOPE(delay_s << " s");
    const auto matched = [&](Complex s) { return scattering_of(line(s, 50, delay_s)); };
    const auto [model, summary] = fit(tabulate(even_hz(1e7, 1e10, 1000), matched));
    BOOST_TEST(delay_count(model) == 1);
    BOOST_TEST(order(model.poles) <= 2);
    BOOST_TEST(longest_delay_s(model) == delay_s, boost::test_tools::tolerance(1e-6));
    BOOST_TEST(summary.passive);
    BOOST_TEST(rms_error(model, tabulate(even_hz(0, 3e10, 101), matched)) < 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(a_few_arrivals_get_a_delay_each) {
  const Model model = fit(tabulate(even_hz(0, 1e10, 501), two_arrivals)).model;
  BOOST_TEST(delay_count(model) == 2);
  BOOST_TEST(rms_error(model, tabulate(even_hz(0, 1e10, 777), two_arrivals)) < 1e-3);
  BOOST_TEST(swept_gain(model, 1e10) <= 1);
}

BOOST_AUTO_TEST_CASE(delays_can_be_given_or_turned_off) {
  const NetworkData data = tabulate(even_hz(0, 3e9, 301), two_arrivals);
  FitOptions options;
  set_option(options, "delays", "3.21n 7.77n");
  const Model given = fit(data, options).model;
  BOOST_TEST(longest_delay_s(given) == 7.77e-9, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(rms_error(given, data) < 1e-3);

  set_option(options, "delays", "off");
  const Model plain = fit(data, options).model;
  BOOST_TEST(delay_count(plain) == 0);
  BOOST_TEST(rms_error(plain, data) < 1e-3);

  set_option(options, "delays", "on");
  const NetworkData few = tabulate(even_hz(0, 3e9, 5), two_arrivals);
  BOOST_TEST(contains(error_of([&] { fit(few, options); }), "too few samples"));
}

BOOST_AUTO_TEST_CASE(spread_reflections_are_followed_and_dc_is_found) {
  for (const double lowest_hz : {0.0, 1e7, 5e7}) {
    BOOST_TEST_INFO_SCOPE("from " << lowest_hz << " Hz");
    const int points = 1 + static_cast<int>((12e9 - lowest_hz) / 1e7);
    const auto [model, summary] = fit(tabulate(even_hz(lowest_hz, 12e9, points), rough_channel));
    BOOST_TEST(delay_count(model) > 100);
    BOOST_TEST(rms_error(model, tabulate(even_hz(5e7, 12e9, 777), rough_channel)) < 1e-3);
    BOOST_TEST(summary.passive);
    BOOST_TEST(swept_gain(model, 12e9) <= 1);
    BOOST_TEST(summary.warnings.empty());
    BOOST_TEST(first_delay_s(model, model.entry(1, 0)) > 2.5e-9);
    BOOST_TEST(std::abs(plain_sum(model, 0)(1, 0) - 100 / (100 + kDcOhms)) < 0.01);
  }
}

BOOST_AUTO_TEST_CASE(the_trace_says_what_was_tried) {
  const auto [model, summary] = fit(tabulate(even_hz(0, 12e9, 1201), rough_channel));
  std::string route;
  for (const TraceLine& line : summary.trace) route += line.step + ": " + line.outcome + "\n";
  BOOST_TEST(route.starts_with("prepare: "));
  BOOST_TEST(contains(route, "a few delays: does not suit the data\ntaps: fitted\n"), route);
  BOOST_TEST(contains(route, "judge: passive"));
  const TraceLine& taps = *std::ranges::find(summary.trace, "taps, finished", &TraceLine::step);
  BOOST_TEST(taps.outcome == "chosen");
  BOOST_TEST(taps.delays == delay_count(model));
  BOOST_TEST(taps.rms_error == summary.rms_error);
}

BOOST_AUTO_TEST_CASE(the_analysis_finds_the_delay) {
  const DelayAnalysis found = analyse_delays(tabulate(even_hz(1e7, 1e10, 1000), two_arrivals));
  BOOST_TEST(found.delay_s(1, 0) == 3.21e-9, boost::test_tools::tolerance(0.02));
  BOOST_TEST(found.delay_s(0, 0) < 0.1e-9);
  BOOST_TEST(delay_warnings(found, 1e-3).empty());
}

BOOST_AUTO_TEST_CASE(a_coarse_step_is_reported) {
  const auto [model, summary] =
      fit(tabulate(even_hz(0, 1e10, 61), two_arrivals), with("maxerror", "1"));
  BOOST_TEST(mentions(summary.warnings, "step is too coarse"));
}

BOOST_AUTO_TEST_CASE(data_that_is_not_causal_is_reported) {
  const NetworkData data = tabulate(even_hz(0, 1e10, 501), [](Complex s) -> MatrixXcd {
    MatrixXcd matrix = two_arrivals(s);
    matrix(1, 1) += 0.02 * std::exp(s * 2e-9);
    return matrix;
  });
  const FitSummary summary = fit(data).summary;
  BOOST_TEST(mentions(summary.warnings, "not causal: S(2,2)"));
  BOOST_TEST(summary.rms_error < 0.025);
  BOOST_TEST(summary.passive);
}

}  // namespace snpice::test
