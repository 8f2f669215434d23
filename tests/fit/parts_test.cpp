// The figures that users read from parts whose circuits are known: a bias, an ESR, a stop band.
#include <random>

#include "engine/core/error.hpp"
#include "engine/fit/fit.hpp"
#include "engine/model/response.hpp"
#include "tests/fit/networks.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {
namespace {

using boost::test_tools::tolerance;
using Eigen::MatrixXcd;

/// `data` with an analyser's noise: a floor, and 2e-4 of each value.
NetworkData measured(NetworkData data, double floor) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal(0, std::sqrt(0.5));
  for (Complex& value : data.samples.reshaped()) {
    const double real = normal(random);
    value += (floor + 2e-4 * std::abs(value)) * Complex(real, normal(random));
  }
  return data;
}

MatrixXcd on_50_ohms(const FittedModel& fitted, double hz) {
  return sample(fitted, std::vector{hz}).s(0);
}

/// The impedance into port 1, with port 2 shorted or open.
Complex input_ohms(const FittedModel& fitted, double hz, double reflection) {
  const MatrixXcd s = on_50_ohms(fitted, hz);
  const Complex seen = s(0, 0) + s(0, 1) * s(1, 0) * reflection / (1.0 - s(1, 1) * reflection);
  return 50.0 * (1.0 + seen) / (1.0 - seen);
}

Complex capacitor_ohms(Complex s) { return 3e-3 + s * 0.5e-9 + 1.0 / (s * 22e-6); }

MatrixXcd choke(Complex s) {
  return scattering_of(across(s * 0.3e-12) *
                       in_series(1.0 / (1.0 / (0.05 + s * 4.7e-6) + 1 / 3e3)) *
                       across(s * 0.3e-12));
}

/// 3 ns of uneven line with a capacitor in its middle.
MatrixXcd coupled_channel(Complex s) {
  const Complex loss_ohms = 0.2 * std::sqrt(1.0 + s / (kTwoPi * 3e7));
  Chain chain = Chain::Identity();
  for (int piece = 0; piece < 10; ++piece) {
    chain *=
        line(s, 50 + 3 * std::sin(piece * piece), 0.3e-9 + 0.02e-9 * std::cos(piece), loss_ohms);
    if (piece == 4) chain *= in_series(1.0 / (s * 10e-9));
  }
  return scattering_of(chain);
}

MatrixXcd ladder(Complex s) {
  const Chain section = across(s * 2e-12) * in_series(0.5 + s * 8e-9) * across(s * 2e-12);
  return scattering_of(section * section * section);
}

/// Y of a hybrid-pi transistor, which is stable only under some loads at low frequencies.
MatrixXcd transistor(Complex s) {
  const Complex input = 50.0 * (1 / 500.0 + s * 1.3e-12) / (1.0 + s * 8e-12);
  const Complex feedback = -50.0 * s * 60e-15;
  const Complex forward = 50 * 0.2 / (1.0 + s * 8e-12) + feedback;
  const Complex output = 50.0 * (1e-3 + s * 0.3e-12);
  const Complex size = (1.0 + input) * (1.0 + output) - feedback * forward;
  return Chain{{2.0 * (1.0 + output) / size - 1.0, -2.0 * feedback / size},
               {-2.0 * forward / size, 2.0 * (1.0 + input) / size - 1.0}};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(parts)

BOOST_AUTO_TEST_CASE(a_measured_capacitor_blocks_and_keeps_its_esr) {
  const auto series = [](Complex s) { return scattering_of(in_series(capacitor_ohms(s))); };
  const FittedModel fitted = fit(measured(tabulate(log_hz(1e5, 1e9, 400), series), 1e-6));
  BOOST_TEST(input_ohms(fitted, 0, -1).real() > 1e9);
  for (const double hz : {1e3, 1e5, 1.5e6, 1e8}) {
    BOOST_TEST(std::abs(input_ohms(fitted, hz, -1) / capacitor_ohms({0, kTwoPi * hz}) - 1.0) < 0.01,
               hz);
  }
  BOOST_TEST(fitted.summary.passive);
  BOOST_TEST(fitted.summary.warnings.empty());
  BOOST_TEST(contains(brief_report(fitted), "at DC: all ports open (extrapolated)"));
}

BOOST_AUTO_TEST_CASE(a_measured_choke_conducts_and_leaks_nothing) {
  const FittedModel fitted = fit(measured(tabulate(log_hz(1e4, 3e8, 400), choke), 2e-5));
  BOOST_TEST(input_ohms(fitted, 0, -1).real() == 0.05, tolerance(0.05));
  BOOST_TEST(input_ohms(fitted, 0, 1).real() > 1e9);
  BOOST_TEST(fitted.summary.warnings.empty());
}

BOOST_AUTO_TEST_CASE(a_leak_that_the_data_shows_is_kept) {
  const auto pulled_down = [](Complex s) {
    return scattering_of(line(s, 50, 0.2e-9, 1) * across(1e-4));
  };
  const FittedModel fitted = fit(measured(tabulate(even_hz(1e7, 2e9, 200), pulled_down), 1e-5));
  BOOST_TEST(input_ohms(fitted, 0, 1).real() == 1e4, tolerance(0.05));
}

BOOST_AUTO_TEST_CASE(a_rail_measured_shunt_through_keeps_its_milliohms) {
  const auto ohms = [](Complex s) {
    return 1.0 / (1.0 / (1e-3 + s * 15e-9) + 1.0 / capacitor_ohms(s));
  };
  const auto shunt = [&](Complex s) {
    return scattering_of(in_series(2e-4) * across(1.0 / ohms(s)));
  };
  const FittedModel fitted = fit(measured(tabulate(log_hz(100, 1e9, 400), shunt), 3e-7));
  for (const double hz : {0.0, 1e4, 2.7e5, 1.5e6, 1e8}) {
    BOOST_TEST(
        std::abs(on_50_ohms(fitted, hz)(1, 0) / shunt({1e-9, kTwoPi * hz})(1, 0) - 1.0) < 0.02, hz);
  }
}

BOOST_AUTO_TEST_CASE(a_capacitor_inside_a_channel_blocks_and_keeps_its_corner) {
  for (const double lowest_hz : {1e-9, 1e7}) {
    NetworkData data =
        tabulate(even_hz(lowest_hz, 1.2e10, lowest_hz < 1 ? 1201 : 1200), coupled_channel);
    if (lowest_hz < 1) data.frequency_hz[0] = 0;
    const FittedModel fitted = fit(data);
    BOOST_TEST(delay_count(fitted.model) > 50);
    BOOST_TEST((on_50_ohms(fitted, 0) - MatrixXcd::Identity(2, 2)).norm() < 1e-7);
    BOOST_TEST(std::abs(on_50_ohms(fitted, 1.6e5)(1, 0) - coupled_channel({0, 1e6})(1, 0)) < 0.05);
    BOOST_TEST(fitted.summary.warnings.empty());
  }
}

BOOST_AUTO_TEST_CASE(a_trend_that_no_capacitor_makes_is_not_taken_for_one) {
  // An error of calibration that falls as 1 / f in the reflections, and leaves the through alone.
  const auto flawed = [](Complex s) -> MatrixXcd {
    return 0.997 * scattering_of(line(s, 50, 50e-12)) + 4e5 / s * MatrixXcd::Identity(2, 2);
  };
  BOOST_TEST(
      on_50_ohms(fit(measured(tabulate(even_hz(1e7, 4e9, 400), flawed), 1e-4)), 0)(1, 0).real() >
      0.98);
}

BOOST_AUTO_TEST_CASE(a_stop_band_is_right_in_decibels_under_every_method) {
  const NetworkData data = measured(tabulate(even_hz(1e7, 1e10, 400), ladder), 1e-7);
  const double right = std::abs(ladder({0, kTwoPi * 9e9})(1, 0));
  BOOST_TEST(right < 1e-4);
  for (const char* method : {"auto", "perturb", "hamiltonian"}) {
    const FittedModel fitted = fit(data, with("enforce", method));
    BOOST_TEST(std::abs(on_50_ohms(fitted, 9e9)(1, 0)) == right, tolerance(0.05));
    BOOST_TEST(input_ohms(fitted, 0, 1).real() > 1e8, method);
  }
}

BOOST_AUTO_TEST_CASE(a_band_far_from_dc_draws_a_warning_until_dc_is_stated) {
  const NetworkData data = measured(tabulate(even_hz(2e9, 2.2e9, 101), ladder), 1e-3);
  BOOST_TEST(mentions(fit(data).summary.warnings, "cannot settle DC"));
  const FittedModel stated = fit(data, with("dc", "1-2:1.5:2-0:1meg"));
  BOOST_TEST(stated.summary.warnings.empty());
  BOOST_TEST(input_ohms(stated, 0, -1).real() == 1.5, tolerance(1e-4));
  BOOST_TEST(input_ohms(stated, 0, 1).real() == 1e6, tolerance(1e-3));
  BOOST_TEST(stated.summary.dc_network ==
             "ports 1 and 2 joined by 1.5 ohm, 1 Mohm to ground (as stated)");
}

BOOST_AUTO_TEST_CASE(a_data_sheet_overrides_the_samples_at_dc_only) {
  const NetworkData data = tabulate(log_hz(1e6, 3e8, 200), choke);
  for (const auto& [text, ohms] : {std::pair{"30m", 0.03}, {"0.2", 0.2}}) {
    const FittedModel fitted = fit(data, with("dc", text));
    BOOST_TEST(input_ohms(fitted, 0, -1).real() == ohms, tolerance(1e-3));
    BOOST_TEST(fitted.summary.rms_error < 1e-3);
  }
  BOOST_TEST(input_ohms(fit(data, with("dc", "open")), 0, -1).real() > 1e9);
  BOOST_TEST(contains(error_of([&] { fit(data, with("dc", "1-3:5")); }), "names port 3"));
  for (const char* text : {"1-2", "1-1:5", "1-2:-5", "a-b:5", "1-2:5:3", ""}) {
    BOOST_CHECK_THROW(with("dc", text), OptionError);
  }
}

BOOST_AUTO_TEST_CASE(an_amplifier_reflects_no_more_than_it_receives) {
  const NetworkData data = measured(tabulate(even_hz(4e8, 6e9, 57), transistor), 2e-3);
  const FittedModel fitted = fit(data);
  BOOST_TEST(fitted.summary.rms_error < 0.01);
  const NetworkData everywhere = sample(fitted, log_hz(1e4, 1e13, 3000));
  BOOST_TEST(everywhere.samples.row(0).cwiseAbs().maxCoeff() < 1.001);
  BOOST_TEST(everywhere.samples.row(3).cwiseAbs().maxCoeff() < 1.001);
}

BOOST_AUTO_TEST_CASE(an_unconditionally_stable_amplifier_stays_so) {
  const auto padded = [](Complex s) -> MatrixXcd {
    const Complex turn = std::exp(-s * 60e-12);
    return Chain{{0.3 * turn, 0.02 * turn}, {9.0 * turn * turn, -0.4 * turn}};
  };
  const FittedModel fitted = fit(measured(tabulate(even_hz(1e9, 8e9, 71), padded), 3e-3));
  for (const double hz : log_hz(1e5, 1e13, 3000)) {
    const MatrixXcd s = on_50_ohms(fitted, hz);
    const Complex determinant = s(0, 0) * s(1, 1) - s(0, 1) * s(1, 0);
    const double mu =
        (1 - std::norm(s(0, 0))) /
        (std::abs(s(1, 1) - determinant * std::conj(s(0, 0))) + std::abs(s(0, 1) * s(1, 0)));
    BOOST_TEST_REQUIRE(mu > 0.999, hz);
  }
}

BOOST_AUTO_TEST_CASE(a_one_path_measurement_is_named_and_can_be_completed) {
  const NetworkData whole = tabulate(even_hz(1e7, 3e9, 101), ladder);
  NetworkData half = whole;
  half.samples.bottomRows(2).setZero();
  BOOST_TEST(mentions(fit(half).summary.warnings, "symmetric=\"on\""));
  const FittedModel completed = fit(half, with("symmetric", "on"));
  BOOST_TEST(rms_error(completed.model, whole) < 1e-3);
  BOOST_TEST(completed.summary.warnings.empty());
  BOOST_TEST(mentions(fit(whole, with("symmetric", "on")).summary.warnings, "has no effect"));
}

BOOST_AUTO_TEST_CASE(too_much_de_embedding_is_undone_by_the_least_delay) {
  const auto early = [](Complex s) -> MatrixXcd { return std::exp(s * 150e-12) * ladder(s); };
  const FitHistory history = fit_with_history(tabulate(even_hz(1e7, 8e9, 200), early));
  const FitSummary& summary = history.fitted.summary;
  BOOST_TEST((summary.added_delay_s > 50e-12 && summary.added_delay_s < 200e-12),
             summary.added_delay_s);
  BOOST_TEST(rms_error(history.fitted.model, history.data) < 0.03);
  BOOST_TEST(summary.passive);
  BOOST_TEST(mentions(summary.warnings, "the data delayed by"));
}

BOOST_AUTO_TEST_CASE(a_grid_that_grows_too_coarse_draws_a_warning) {
  const auto trace = [](Complex s) {
    return scattering_of(line(s, 50, 1.7e-9, std::sqrt(1.0 + s / 1e8)));
  };
  const auto warnings =
      fit(tabulate(log_hz(1e5, 2e10, 300), trace), with("delays", "off")).summary.warnings;
  BOOST_TEST(mentions(warnings, "between the samples"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace snpice::test
