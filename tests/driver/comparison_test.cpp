#include "driver/suite/comparison.hpp"

#include <cmath>
#include <random>

#include "tests/support/environment.hpp"

namespace snpice::test {
namespace {

Rules rules_of(const std::string& comment = "") {
  return {parse_deck(comment.empty() ? "t" : "t\n* snpice: " + comment, "x.cir"), {}};
}

Baseline waveform(std::vector<double> time_s, std::vector<double> volts) {
  return {{{"tran",
            {"time", "time", std::move(time_s), {}},
            {"v(a)", "voltage", std::move(volts), {}}}},
          {}};
}

/// Every message, or "same".
std::string verdict(const Baseline& old, const Baseline& now, const std::string& comment = "") {
  std::string text;
  for (const auto& difference : compare(old, now, rules_of(comment)))
    text += difference.message + '\n';
  return text.empty() ? "same" : text;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(comparison)

BOOST_AUTO_TEST_CASE(a_glitch_can_neither_appear_nor_vanish) {
  const Baseline ramp = waveform({0, 1}, {0, 1});
  const Baseline glitch = waveform({0, 0.4999, 0.5, 0.5001, 1}, {0, 0.4999, 0.7, 0.5001, 1});
  BOOST_TEST(contains(verdict(ramp, glitch), "off by 200 mV at 500 ms (allowed: 10 mV)"));
  BOOST_TEST(contains(verdict(glitch, ramp, "tolerance timetol=10m"), "off by 190 mV at 500 ms"));
  BOOST_TEST(verdict(ramp, glitch, "tolerance v(a) abstol = 0.2") == "same");
}

BOOST_AUTO_TEST_CASE(a_short_run_or_a_lost_signal_or_nan_fails) {
  const Baseline flat = waveform({0, 1}, {1, 1});
  BOOST_TEST(contains(verdict(flat, waveform({0, 0.9}, {1, 1})), "covers 0 s to 900 ms"));
  BOOST_TEST(contains(verdict(flat, waveform({0, 0.5, 1}, {1, NAN, 1})), "off by inf"));
  BOOST_TEST(contains(verdict(flat, {}), "is gone"));
  BOOST_TEST(contains(error_of([] {
                        compact(waveform({0, 1}, {0, NAN}), rules_of());
                      }),
                      "not finite"));
}

BOOST_AUTO_TEST_CASE(a_response_is_judged_at_each_frequency_phase_included) {
  const auto response = [](double real, double imaginary) {
    return Baseline{{{"ac",
                      {"frequency", "frequency", {1e3, 1e6}, {}},
                      {"v(a)", "voltage", {1, real}, {0, imaginary}}}},
                    {}};
  };
  BOOST_TEST(verdict(response(1e-3, 0), response(1.005e-3, 0)) == "same");
  BOOST_TEST(contains(verdict(response(1e-3, 0), response(0, 1e-3)), "off by 1.41 mV at 1 MHz"));
}

BOOST_AUTO_TEST_CASE(a_tolerance_in_volts_does_not_excuse_a_measured_time) {
  const Baseline old{{}, {{"delay", 1e-9}}};
  const Baseline late{{}, {{"delay", 2e-9}}};
  BOOST_TEST(contains(verdict(old, late, "tolerance abstol=1m"), "delay is 2e-09, not 1e-09"));
  BOOST_TEST(verdict(old, late, "tolerance delay abstol=1.1n") == "same");
  BOOST_TEST(contains(verdict(old, {{}, {{"delay", std::nullopt}}}), "delay failed"));
  BOOST_TEST(contains(verdict(old, {{}, {{"other", 1}}}), "other has no baseline"));
}

BOOST_AUTO_TEST_CASE(a_saved_waveform_is_within_a_tenth_of_its_tolerance) {
  const ScratchFolder folder;
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> uniform;
    std::vector<double> time_s{0};
    std::vector<double> volts{3.3};
    double target = 3.3;
    for (int k = 0; k < 5000; ++k) {
      if (uniform(random) < 0.01) target = 3.3 + 0.01 * uniform(random);
      time_s.push_back(time_s.back() + (k == 2000 ? 1e-3 : 1e-11 * (0.5 + uniform(random))));
      volts.push_back(std::lerp(volts.back(), target, 0.1));
    }
    const Baseline whole = waveform(time_s, volts);
    save_baseline(compact(whole, rules_of()), folder.path() / "b.json");
    const Baseline saved = load_baseline(folder.path() / "b.json");
    BOOST_TEST(saved.traces.at(0).signal.real.size() < volts.size() / 4);
    BOOST_TEST(verdict(saved, whole, "tolerance reltol=0.1% abstol=0.1u") == "same");
    BOOST_TEST(contains(verdict(saved, whole, "tolerance reltol=0.01% abstol=0"), "too coarse"));
  }
}

BOOST_AUTO_TEST_CASE(version_1_baselines_open_and_later_ones_are_refused) {
  ScratchFolder folder;
  std::string text = R"j({"format": "snpice-baseline", "version": 1, "measurements": {},
      "traces": [{"analysis": "tran", "resolution": 0.001,
                  "scale": {"name": "time", "quantity": "time", "real": [0, 1]},
                  "signal": {"name": "v(a)", "quantity": "voltage", "real": [0, 2]}}]})j";
  BOOST_TEST(verdict(load_baseline(folder.write("b", text)), waveform({0, 0.5, 1}, {0, 1, 2})) ==
             "same");
  const auto error = [&] { return error_of([&] { load_baseline(folder.write("b", text)); }); };
  text.replace(text.find("[0, 2]"), 6, "[0]");
  BOOST_TEST(contains(error(), "damaged"));
  text.replace(text.find("1,"), 1, "2");
  BOOST_TEST(contains(error(), "version 2 needs a newer"));
}

BOOST_AUTO_TEST_CASE(a_mistyped_comment_is_an_error) {
  for (const char* comment :
       {"compar v(a)", "compare", "tolerance v(a)", "tolerance rel=1", "tolerance reltol=2",
        "tolerance abstol=-1", "tolerance abstol=1 x"}) {
    BOOST_TEST(contains(error_of([&] { rules_of(comment); }), "x.cir:2: "));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace snpice::test
