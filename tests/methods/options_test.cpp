// Each method and weight as a user chooses it: that it does its job, and that the command line and
// a netlist reach it.
#include <fmt/format.h>

#include <cmath>
#include <initializer_list>

#include "engine/core/text.hpp"
#include "engine/data/touchstone.hpp"
#include "engine/fit/fit.hpp"
#include "engine/model/model_file.hpp"
#include "engine/store/source.hpp"
#include "tests/methods/measures.hpp"
#include "tests/methods/structures.hpp"
#include "tests/support/ngspice.hpp"

namespace snpice::test {
namespace {

Model fitted(const NetworkData& data, std::string_view settings) {
  return fit(data, options_from(settings)).model;
}

/// The model that `snpice fit` saves for data.s4p.
Model from_command(const ScratchFolder& folder, std::string_view settings) {
  Words command{build_root() / "cli/snpice", "fit", "data.s4p", "-o", "m.json"};
  for (const std::string_view setting : split(settings)) {
    command.push_back(fmt::format("--{}", setting));
  }
  const Simulation run = Process(folder.path(), command).finish();
  BOOST_TEST_REQUIRE(run.status == 0, run.log);
  return obtain_model(folder.path() / "m.json", {}).fitted.model;
}

/// S31 at 4 GHz of the device that a netlist makes of data.s4p.
Complex from_netlist(ScratchFolder& folder, std::string_view settings) {
  std::string circuit =
      "v1 s 0 dc 0 ac 2\nr1 s a 50\nr2 b 0 50\nr3 c 0 50\nr4 d 0 50\na1 [a b c d] m\n"
      ".model m touchstone(file=\"data.s4p\"";
  for (const std::string_view setting : split(settings)) {
    const auto parts = split(setting, "=");
    circuit +=
        fmt::format(" {0}={2}{1}{2}", parts[0], parts[1], parse_quantity(parts[1]) ? "" : "\"");
  }
  return simulate(folder, circuit + ")\n", {"ac lin 1 4g 4g"}).result().complex("v(c)")(0);
}

/// Each of the settings gives a model of its own, and the same one from all three ways in.
void check_reached(const NetworkData& exact, std::initializer_list<std::string_view> choices) {
  ScratchFolder folder;
  const NetworkData data = read_touchstone(folder.write("data.s4p", format_touchstone(exact)));
  std::vector<Complex> others{Response(fitted(data, "")).at(4e9)(2, 0)};
  for (const std::string_view settings : choices) {
    BOOST_TEST_CONTEXT(settings) {
      const auto [model, summary] = fit(data, options_from(settings));
      BOOST_TEST(summary.passive);
      for (const std::string& warning : summary.warnings) BOOST_ERROR(warning);
      BOOST_TEST((from_command(folder, settings) == model));
      const Complex through = Response(model).at(4e9)(2, 0);
      BOOST_TEST(std::abs(from_netlist(folder, settings) - through) < 1e-9);
      for (const Complex other : others) BOOST_TEST(std::abs(other - through) > 1e-8);
      others.push_back(through);
    }
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(options)

BOOST_AUTO_TEST_CASE(the_command_and_a_netlist_reach_every_method) {
  check_reached(slightly_active_package(),
                {"enforce=perturb", "enforce=violation", "enforce=violation gamma=0.998",
                 "enforce=hamiltonian", "weight=relative", "weight=lowpass attenuation=20",
                 "weight=relative+lowpass", "band=1g:5g", "poles=dominant", "search=up",
                 "search=down", "form=y", "form=z", "form=h", "method=subspace"});
  const Cable pair{
      .conductors = 2, .delay_s = 1e-9, .ohms = 0.6, .skin_nepers = 0.3, .mode_spread = 0.1};
  NetworkData data = pair.sample(linear_grid(0, 5e9, 101));
  miscalibrate(data, 0, 1.01, [](double hz) { return 1.0 / Complex(1, hz / 1e8); });
  check_reached(data, {"delays=0:1n:2n enforce=first", "delays=0:1n:2n enforce=perturb",
                       "delays=0:1n:2n enforce=violation"});
}

BOOST_AUTO_TEST_CASE(every_option_changes_the_cache_key) {
  for (const OptionInfo& option : option_table()) {
    bool changed = false;
    for (const char* value :
         {"0.7", "7", "off", "on", "first", "none", "1g:2g", "dominant", "up", "y", "vector"}) {
      FitOptions options;
      if (error_of([&] { set_option(options, option.name, value); }) != "no error") continue;
      changed |= fingerprint(options) != fingerprint({});
    }
    BOOST_TEST(changed, option.name);
  }
}

BOOST_AUTO_TEST_CASE(dominant_responses_give_poles_that_serve_every_entry) {
  const NetworkData data = package(4).sample(linear_grid(0, 20e9, 101));
  for (const char* settings : {"poles=dominant", "method=subspace"}) {
    BOOST_TEST(rms_error(fitted(data, settings), data) < 1e-3, settings);
  }
}

BOOST_AUTO_TEST_CASE(both_searches_find_the_order_of_a_ladder) {
  // Three inductors and four capacitors, in a band that holds all their resonances.
  const NetworkData data = package(1).sample(linear_grid(0, 80e9, 201));
  for (const char* search : {"up", "down"}) {
    const auto [model, summary] =
        fit(data, options_from(fmt::format("delays=off tol=1e-5 passive=off search={}", search)));
    BOOST_TEST((order(model.poles) == 7 || order(model.poles) == 8), search);
    BOOST_TEST(summary.rms_error < 1e-5);
    BOOST_TEST((summary.turns > 1 && summary.turns < 4));
  }
}

BOOST_AUTO_TEST_CASE(relative_weights_keep_weak_crosstalk) {
  const NetworkData data = guarded_pair(200);
  BOOST_TEST(error_db_near(-70, fitted(data, "weight=none"), data) > 1);
  BOOST_TEST(error_db_near(-70, fitted(data, "weight=relative"), data) < 1);
}

BOOST_AUTO_TEST_CASE(the_chosen_band_is_followed_more_closely) {
  const NetworkData data = package(2).sample(linear_grid(0, 30e9, 151));
  const NetworkData inside = package(2).sample(linear_grid(2e9, 6e9, 21));
  for (const std::string method : {"auto", "perturb", "hamiltonian"}) {
    const std::string settings = "order=6 enforce=" + method;
    BOOST_TEST(rms_error(fitted(data, settings + " band=2g:6g"), inside) <
                   0.5 * rms_error(fitted(data, settings), inside),
               method);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace snpice::test
