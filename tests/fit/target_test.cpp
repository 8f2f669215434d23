// Files with flaws, gaps or nothing to fit, judged against the circuits that they were made from.
#include <random>

#include "engine/core/work.hpp"
#include "engine/data/convert.hpp"
#include "engine/fit/fit.hpp"
#include "tests/fit/networks.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {
namespace {

using Eigen::MatrixXcd;
using Part = std::function<MatrixXcd(Complex)>;

constexpr unsigned kSeeds = 4;

/// Draws values that are even in their logarithm.
class Draw {
 public:
  explicit Draw(unsigned seed) : random_(seed) { random_.discard(100); }

  double operator()(double low, double high) {
    return low * std::pow(high / low, static_cast<double>(random_()) / std::mt19937::max());
  }

 private:
  std::mt19937 random_;
};

/// The largest error of an entry at these frequencies, on 50 ohms.
double largest_error(const FittedModel& fitted, const Part& part, const std::vector<double>& hz) {
  const std::vector<double> ohms(fitted.model.ports(), 50);
  return (renormalize(sample(fitted, hz), ohms).samples - tabulate(hz, part).samples)
      .cwiseAbs()
      .maxCoeff();
}

/// A lossy line between two pads.
Part drawn_trace(Draw& draw, double delay_s) {
  const double ohms = draw(45, 55);
  const double loss_ohms = draw(0.2, 1);
  const double pad_farads = draw(0.05e-12, 0.3e-12);
  return [=](Complex s) {
    return scattering_of(across(s * pad_farads) *
                         line(s, ohms, delay_s, loss_ohms * std::sqrt(1.0 + s / (kTwoPi * 2e7))) *
                         across(s * pad_farads));
  };
}

/// A regulator and two capacitors, seen from one port.
Part drawn_rail(Draw& draw, double dc_ohms) {
  const double henries = draw(5e-9, 50e-9);
  const double farads = draw(50e-6, 500e-6);
  return [=](Complex s) {
    const Complex ohms =
        1.0 / (1.0 / (dc_ohms + s * henries) + 1.0 / (0.01 + s * 2e-9 + 1.0 / (s * farads)) +
               1.0 / (0.02 + s * 0.4e-9 + 1.0 / (s * 1e-6)));
    return MatrixXcd::Constant(1, 1, (ohms - 50.0) / (ohms + 50.0));
  };
}

NetworkData advanced(NetworkData data, double time_s) {
  for (Eigen::Index k = 0; k < data.points(); ++k)
    data.samples.col(k) *= std::polar(1.0, kTwoPi * data.frequency_hz[k] * time_s);
  return data;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(target)

BOOST_AUTO_TEST_CASE(a_clean_rail_on_50_ohms_keeps_its_milliohms_at_dc) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    Draw draw(seed);
    const double dc_ohms = draw(3e-3, 35e-3);
    const FittedModel fitted = fit(tabulate(log_hz(1e3, 1e9, 201), drawn_rail(draw, dc_ohms)));
    const double s = sample(fitted, std::vector{0.0}).samples(0).real();
    BOOST_TEST(std::abs(50 * (1 + s) / (1 - s) / dc_ohms - 1) < 0.01, "seed " << seed);
    BOOST_TEST(fitted.summary.warnings.empty(), "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(the_way_from_a_stated_dc_to_an_open_cable_is_its_echo) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    Draw draw(seed);
    const double delay_s = draw(3e-9, 8e-9);
    const Part cable = [=](Complex s) {
      const Chain chain = line(s, 50, delay_s, 0.2 * std::sqrt(1.0 + s / (kTwoPi * 1e7)));
      return MatrixXcd::Constant(1, 1, (chain(0, 0) - chain(1, 0)) / (chain(0, 0) + chain(1, 0)));
    };
    // The echo has made up to two turns by the first sample.
    const FittedModel fitted = fit(tabulate(even_hz(125e6, 4e9, 801), cable), with("dc", "open"));
    BOOST_TEST(largest_error(fitted, cable, even_hz(0, 125e6, 60)) < 0.03, "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(another_reference_is_the_same_channel_down_to_dc) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    Draw draw(seed);
    const Part trace = drawn_trace(draw, draw(2e-9, 4e-9));
    const NetworkData data = tabulate(even_hz(50e6, 8e9, 796), trace);
    const FittedModel fitted = fit(renormalize(data, {75, 75}));
    BOOST_TEST(largest_error(fitted, trace, even_hz(0, 200e6, 81)) < 0.02, "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(a_few_noisy_samples_are_joined_smoothly) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    Draw draw(seed);
    const double delay_s = draw(20e-12, 80e-12);
    const Part pad = [=](Complex s) {
      return scattering_of(in_series(16.6) * across(1 / 66.9 + s * 0.1e-12) * in_series(16.6) *
                           line(s, 50, delay_s));
    };
    NetworkData data = tabulate(even_hz(1e9, 3e9, 5), pad);
    add_noise(data, 3e-3, seed);
    BOOST_TEST(largest_error(fit(data), pad, even_hz(1e9, 3e9, 101)) < 0.02, "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(a_dc_row_that_its_neighbours_contradict_is_left_out) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    Draw draw(seed);
    const Part trace = drawn_trace(draw, draw(0.3e-9, 1e-9));
    NetworkData data = tabulate(even_hz(0, 4e9, 401), trace);
    BOOST_TEST(fit(data).summary.warnings.empty(), "seed " << seed);
    data.samples.col(0).setZero();
    const FittedModel fitted = fit(data);
    BOOST_TEST(largest_error(fitted, trace, even_hz(0, 50e6, 21)) < 5e-3, "seed " << seed);
    BOOST_TEST(mentions(fitted.summary.warnings, "The DC sample (at 0 Hz)"), "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(noise_in_a_dc_row_makes_no_leak) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    Draw draw(seed);
    NetworkData data = tabulate(even_hz(0, 4e9, 401), drawn_trace(draw, draw(0.3e-9, 1e-9)));
    add_noise(data, 1e-4, seed);
    data.samples.col(0) += Eigen::Vector4cd(-3e-3, -1e-3, -4e-3, 1e-3);
    // Equal voltages at both ends draw no current.
    const MatrixXcd s = sample(fit(data), std::vector{0.0}).s(0);
    BOOST_TEST((s.rowwise().sum().array() - 1).abs().maxCoeff() < 1e-6, "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(spikes_are_named_and_not_followed) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    Draw draw(seed);
    const Part trace = drawn_trace(draw, draw(0.3e-9, 1e-9));
    NetworkData data = tabulate(even_hz(10e6, 4e9, 400), trace);
    add_noise(data, 2e-4, seed);
    data.s(0)(1, 0) += std::polar(0.08, draw(1, 7));
    data.s(99)(0, 0) += std::polar(0.05, draw(1, 7));
    data.s(249)(0, 1) += std::polar(0.05, draw(1, 7));
    const FittedModel fitted = fit(data);
    BOOST_TEST(largest_error(fitted, trace, even_hz(0, 4e9, 801)) < 6e-3, "seed " << seed);
    for (const char* place : {"3 samples", "at 10 MHz", "at 1 GHz", "at 2.5 GHz"})
      BOOST_TEST(mentions(fitted.summary.warnings, place), "seed " << seed << ": " << place);
  }
}

BOOST_AUTO_TEST_CASE(a_resonance_as_narrow_as_a_step_is_no_spike) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    const double radians = kTwoPi * Draw(seed)(1e9, 3e9);
    const Part trap = [=](Complex s) {
      return scattering_of(across(1.0 / (100.0 + 2e-6 * (s + radians * radians / s))));
    };
    NetworkData data = tabulate(even_hz(10e6, 4e9, 400), trap);
    add_noise(data, 1e-5, seed);
    const FittedModel fitted = fit(data);
    BOOST_TEST(largest_error(fitted, trap, even_hz(1e9, 3e9, 2001)) < 2e-3, "seed " << seed);
    BOOST_TEST(!mentions(fitted.summary.warnings, "contradicted"), "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(the_noise_of_a_coarse_sweep_makes_no_peak_between_its_samples) {
  const Part amplifier = [](Complex s) -> MatrixXcd {
    return Chain{{0.2, 0.01}, {-6.0 * std::exp(-s * 1e-10) / (1.0 + s * 1e-11), 0.1}};
  };
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    NetworkData data = tabulate(even_hz(1e9, 20e9, 96), amplifier);
    NetworkData noisy = data;
    add_noise(noisy, 0.03, seed);
    data.samples.row(1) = noisy.samples.row(1);
    BOOST_TEST(largest_error(fit(data), amplifier, even_hz(1e9, 20e9, 4001)) < 0.15,
               "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(a_peak_that_the_samples_hardly_show_draws_a_warning) {
  // A trap, a twentieth of a step wide, midway between two samples.
  const Part trap = [](Complex s) {
    return scattering_of(across(1.0 / (10.0 + 12e-6 * (s + std::pow(kTwoPi * 2.005e9, 2) / s))));
  };
  NetworkData data = tabulate(even_hz(10e6, 4e9, 400), trap);
  const FittedModel clean = fit(data);
  BOOST_TEST(largest_error(clean, trap, even_hz(2e9, 2.01e9, 201)) < 0.01);
  BOOST_TEST(clean.summary.warnings.empty());
  add_noise(data, 7e-4, 1);
  BOOST_TEST(mentions(fit(data).summary.warnings, "the sweep is too coarse"));
}

BOOST_AUTO_TEST_CASE(ports_that_were_never_driven_are_filled_in_by_reciprocity) {
  Draw draw(1);
  const Part trace = drawn_trace(draw, 0.3e-9);
  const NetworkData whole = tabulate(even_hz(0, 4e9, 201), [&](Complex s) {
    MatrixXcd pair = MatrixXcd::Zero(4, 4);
    pair.topLeftCorner(2, 2) = pair.bottomRightCorner(2, 2) = 0.9 * trace(s);
    pair(0, 2) = pair(2, 0) = 0.05;
    return pair;
  });
  NetworkData half = whole;
  half.samples.middleRows(4, 4).setZero();
  half.samples.middleRows(12, 4).setZero();
  const FittedModel fitted = fit(half);
  BOOST_TEST(mentions(fitted.summary.warnings, "ports 2, 4 are zero"));
  BOOST_TEST(std::abs(sample(fitted, std::vector{2e9}).s(0)(0, 1) - whole.s(100)(0, 1)) < 0.01);
}

BOOST_AUTO_TEST_CASE(a_two_terminal_part_may_need_delays) {
  // A shorted cable, in series between the ports.
  const Part stub = [](Complex s) {
    const Chain chain = line(s, 90, 12e-9, 1.5 * std::sqrt(1.0 + s / (kTwoPi * 2e7)));
    return scattering_of(in_series(50.0 * chain(0, 1) / chain(1, 1)));
  };
  const FittedModel fitted = fit(tabulate(even_hz(0, 8e9, 4001), stub));
  BOOST_TEST(delay_count(fitted.model) > 0);
  BOOST_TEST(fitted.summary.passive);
  BOOST_TEST(largest_error(fitted, stub, even_hz(0, 8e9, 3001)) < 0.02);
}

BOOST_AUTO_TEST_CASE(weak_crosstalk_stays_weak_above_the_band) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    Draw draw(seed);
    const Part one = drawn_trace(draw, draw(0.4e-9, 0.6e-9));
    const Part other = drawn_trace(draw, draw(0.4e-9, 0.6e-9));
    const Part pair = [&](Complex s) {
      MatrixXcd all(4, 4);
      const MatrixXcd crosstalk = s * 1e-14 * (one(s) + Chain::Ones()) * other(s)(1, 0) / 2;
      all << one(s), crosstalk, crosstalk.transpose(), other(s);
      return all;
    };
    NetworkData data = tabulate(even_hz(10e6, 10e9, 1000), pair);
    add_noise(data, 1e-6, seed);
    const NetworkData above = sample(fit(data, with("delays", "off")), even_hz(10e9, 40e9, 301));
    BOOST_TEST(above.samples.middleRows(2, 2).cwiseAbs().maxCoeff() < 0.01, "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(ideal_parts_fit_exactly_and_with_little_work) {
  const std::vector<Part> parts{[](Complex) { return scattering_of(in_series(1)); },
                                [](Complex) { return scattering_of(Chain::Identity()); },
                                [](Complex) { return MatrixXcd::Zero(1, 1); },
                                [](Complex) { return MatrixXcd::Identity(3, 3); },
                                [](Complex s) { return scattering_of(line(s, 50, 0.2e-9)); },
                                [](Complex) {
                                  return MatrixXcd(Chain{{1, 0}, {2, -1}});
                                },
                                [](Complex s) {
                                  return MatrixXcd(Chain{{1, 0}, {2.0 / (1.0 + s * 1e-10), -1}});
                                }};
  for (int number = 0; const Part& part : parts) {
    ++number;
    for (const auto& grid_hz : {even_hz(0, 5e9, 101), log_hz(1e6, 5e9, 101)}) {
      const WorkBudget budget(5e9);
      const FittedModel fitted = fit(tabulate(grid_hz, part));
      BOOST_TEST(largest_error(fitted, part, even_hz(0, 5e9, 333)) < 5e-3, "part " << number);
      BOOST_TEST(!WorkBudget::is_spent(), "part " << number);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_rail_that_is_not_causal_gets_no_added_delay) {
  FitOptions options;
  options.max_error = 0.03;
  Draw draw(1);
  const NetworkData trace = tabulate(even_hz(5e6, 1e9, 200), drawn_trace(draw, 0.1e-9));
  BOOST_TEST(fit(advanced(trace, 0.6e-9), options).summary.added_delay_s > 0.3e-9);
  // A line at the port of a rail would add its inductance to the rail's.
  const NetworkData rail = tabulate(even_hz(5e6, 1e9, 200), drawn_rail(draw, 5e-3));
  BOOST_TEST(contains(error_of([&] { fit(advanced(rail, 0.6e-9), options); }), "above maxerror"));
}

BOOST_AUTO_TEST_CASE(the_trace_has_each_way_to_dc) {
  Draw draw(1);
  const auto trace = fit(tabulate(even_hz(10e6, 4e9, 400), drawn_trace(draw, 1e-9))).summary.trace;
  for (const char* step : {"prepare", "DC as a lumped network", "DC as lines", "DC", "judge"})
    BOOST_TEST(std::ranges::count(trace, step, &TraceLine::step) == 1, step);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace snpice::test
