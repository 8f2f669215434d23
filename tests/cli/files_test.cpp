// The frame, and the commands that do not simulate: check, fit and setup.
#include <fmt/format.h>

#include "engine/data/touchstone.hpp"
#include "engine/model/response.hpp"
#include "engine/options/options.hpp"
#include "engine/store/saved_model.hpp"
#include "tests/cli/command_line.hpp"
#include "tests/support/example_models.hpp"

namespace snpice::test {

using boost::test_tools::tolerance;

BOOST_FIXTURE_TEST_SUITE(frame, Workplace)

BOOST_AUTO_TEST_CASE(every_command_has_help_with_an_example_and_refuses_bad_usage) {
  for (const std::string name : {"check", "fit", "run", "pdn", "export", "test", "setup"}) {
    const Answer help = snpice({name, "--help"});
    BOOST_TEST(help.status == 0);
    BOOST_TEST(contains(help.out, "Example:\n  snpice " + name));
    const Answer bad = snpice({name, "--no-such-flag", "--json"});
    BOOST_TEST(bad.status == 2);
    BOOST_TEST(bad.json().contains("error"));
  }
  BOOST_TEST(snpice({}).status == 2);
  BOOST_TEST(contains(snpice({"fitt"}).err, "no command \"fitt\""));
}

BOOST_AUTO_TEST_CASE(a_missing_input_fails_and_is_named) {
  for (const char* name : {"check", "fit", "run", "test"}) {
    const Answer answer = snpice({name, "absent", "--json"});
    BOOST_TEST(answer.status == 1);
    BOOST_TEST(contains(answer.err, "absent"));
    BOOST_TEST(answer.json().contains("error"));
  }
}

BOOST_AUTO_TEST_SUITE_END()
BOOST_FIXTURE_TEST_SUITE(check, Workplace)

BOOST_AUTO_TEST_CASE(sound_waveforms_and_their_model_are_good) {
  std::string text = "time,a1,b1\n";
  for (int n = 0; n < 400; ++n) {
    const double pulse = std::exp(-std::pow(n / 8.0 - 6, 2));
    text += fmt::format("{},{},{}\n", n * 1e-12, pulse, pulse / 3);
  }
  write("load.csv", text);
  BOOST_TEST(snpice({"fit", "load.csv", "-o", "load.json"}).status == 0);
  for (const char* name : {"load.csv", "load.json"}) {
    const Answer answer = snpice({"check", name, "--json"});
    BOOST_TEST(answer.json()["grade"] == "good", answer.out);
    BOOST_TEST(contains(answer.out, "The excitation covers"));
  }
}

BOOST_AUTO_TEST_CASE(a_good_file_is_described_and_its_lines_run) {
  write_lines("Two Lines.s4p", 2);
  const auto found = snpice({"check", "Two Lines.s4p", "--json"}).json();
  BOOST_TEST(found["grade"] == "good");
  BOOST_TEST(found["ports"] == 4);
  BOOST_TEST(found["points"] == 41);
  BOOST_TEST(found["has_dc"] == true);
  BOOST_TEST(found["sigma_max"].get<double>() == 1.0, tolerance(1e-9));
  BOOST_TEST(found["through"][1]["from"] == 3);
  BOOST_TEST(found["through"][1]["to"] == 4);
  BOOST_TEST(!has("cache"), "nothing is fitted");

  write("a.cir", "paste\n" + found["netlist"].get<std::string>() +
                     "\nV1 in2 0 1\nR1 out2 0 50\nR2 in1 0 50\n.dc V1 0 1 1\n"
                     ".meas dc out max v(out2)\n");
  BOOST_TEST(snpice({"run", "a.cir", "--json"}).json()["measurements"]["out"].get<double>() == 0.5,
             tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(delay_and_a_coarse_step_are_found) {
  for (const double step_hz : {20e6, 400e6}) {
    std::vector<double> grid(301);
    for (std::size_t k = 0; k < grid.size(); ++k) grid[k] = step_hz * static_cast<double>(k);
    write("line.s2p", format_touchstone(sample(ideal_line(50, 2e-9), grid)));
    const auto found = snpice({"check", "line.s2p", "--json"}).json();
    BOOST_TEST(found["step_too_coarse"] == (step_hz > 100e6));
    BOOST_TEST(found["grade"] == (step_hz > 100e6 ? "bad" : "good"));
    BOOST_TEST(found["through"][0]["delay_s"].get<double>() == 2e-9, tolerance(0.02));
  }
}

BOOST_AUTO_TEST_CASE(gain_is_reported_with_its_frequency) {
  write("gain.s1p", "# GHz S MA R 50\n0 0.5 0\n1 0.6 -10\n2 1.5 -20\n3 0.6 -30\n");
  const Answer answer = snpice({"check", "gain.s1p", "--quiet"});
  BOOST_TEST(answer.status == 0);
  BOOST_TEST(answer.out.empty());
  BOOST_TEST(contains(answer.err, "gain reaches 1.5 at 2 GHz"));
}

BOOST_AUTO_TEST_CASE(a_file_that_fits_badly_is_not_called_good) {
  // A rail with too much inductance removed. On a logarithmic grid, only a fit shows that.
  for (const double henries : {1e-9, -1e-9}) {
    NetworkData rail{{}, {50}, Eigen::MatrixXcd(1, 121), {}};
    for (Eigen::Index k = 0; k < rail.samples.size(); ++k) {
      const Complex s(0, kTwoPi * rail.frequency_hz.emplace_back(1e3 * std::pow(1.12, k)));
      const Complex ohms = s * henries + 1.0 / (1.0 / (0.01 + s * 20e-9) + 1.0 / (0.02 + 1e5 / s));
      rail.samples(k) = (ohms - 50.0) / (ohms + 50.0);
    }
    write("rail.s1p", format_touchstone(rail));
    const Answer fitted = snpice({"fit", "rail.s1p", "--json"});
    BOOST_TEST((fitted.status == 0 && fitted.json()["warnings"].empty()) == (henries > 0));
    BOOST_TEST((snpice({"check", "rail.s1p", "--json"}).json()["grade"] == "good") ==
               (henries > 0));
  }
}

BOOST_AUTO_TEST_CASE(a_file_of_one_point_is_described) {
  write("one.s1p", "# GHz S MA R 50\n0 0.5 0\n");
  const Answer answer = snpice({"check", "one.s1p", "--json", "--report", "one.html"});
  BOOST_TEST(answer.status == 0, answer.err);
  BOOST_TEST(answer.json()["points"] == 1);
  BOOST_TEST(answer.json()["grade"] == "doubtful");
}

BOOST_AUTO_TEST_CASE(a_model_is_proved_anew_whatever_it_claims) {
  for (const double gain : {0.9, 1.1}) {
    FittedModel fitted{.model = constant_model({50}, {gain}), .summary = {}};
    fitted.summary.passive = true;
    fitted.summary.highest_hz = 1e9;
    save_model(fitted, path() / "model.json");
    const auto found = snpice({"check", "model.json", "--json", "--report", "m.html"}).json();
    BOOST_TEST(found["passive"] == (gain < 1));
    BOOST_TEST(found["hamiltonian_passive"] == (gain < 1));
    BOOST_TEST(found["sigma_max"].get<double>() == gain, tolerance(1e-9));
  }
}

BOOST_AUTO_TEST_CASE(an_awkward_name_stays_text) {
  const std::string name = std::string(kAwkwardName) + "\n.control\x1b.s2p";
  write_lines(name);
  const auto found = snpice({"check", name, "--json", "--report", "page.html"}).json();
  BOOST_TEST(found["file"] == name);
  BOOST_TEST(occurrences(found["netlist"].get<std::string>(), "\n") == 1);
  BOOST_TEST(occurrences(found["netlist"].get<std::string>(), "\"") == 2);
  BOOST_TEST(occurrences(read("page.html"), "<b>'it") == 0);
  BOOST_TEST(occurrences(snpice({"fit", name}).out, "\x1b") == 0);
}

BOOST_AUTO_TEST_SUITE_END()
BOOST_FIXTURE_TEST_SUITE(fit, Workplace)

BOOST_AUTO_TEST_CASE(the_saved_model_has_the_closed_form_response) {
  write_lines("rl.s2p");
  const auto first = snpice({"fit", "rl.s2p", "-o", "rl.json", "--tol", "1e-5", "--json"}).json();
  BOOST_TEST(first["origin"] == "fitted");
  BOOST_TEST(first["tol"] == 1e-5);
  BOOST_TEST(first["passive"] == true);
  const Complex s21 = Response(load_model(path() / "rl.json").model).at(3.3e9)(1, 0);
  BOOST_TEST(std::abs(s21 - 100.0 / Complex(150, kTwoPi * 3.3)) < 1e-4);
  BOOST_TEST(snpice({"fit", "rl.s2p", "--tol=0.00001", "--json"}).json()["origin"] == "cached");
  BOOST_TEST(contains(snpice({"fit", "rl.json"}).err, "a model already"));
}

BOOST_AUTO_TEST_CASE(every_parameter_is_a_flag) {
  write_lines("rl.s2p");
  for (const auto& option : option_table()) {
    const Answer answer = snpice({"fit", "rl.s2p", fmt::format("--{}", option.name), "nonsense"});
    BOOST_TEST(answer.status == 2);
    BOOST_TEST(contains(answer.err, fmt::format("{}=\"nonsense\"", option.name)));
  }
  BOOST_TEST(snpice({"fit", "rl.s2p", "--order", "3", "--json"}).json()["order"] == 3);
}

BOOST_AUTO_TEST_CASE(the_page_leads_with_the_verdict) {
  write_lines("rl.s2p");
  const Answer answer = snpice({"fit", "rl.s2p", "--report", "rl.html", "--quiet"});
  BOOST_TEST(answer.out + answer.err == "");
  BOOST_TEST(occurrences(read("rl.html"), "It is passive from DC to infinity") > 0);
}

BOOST_AUTO_TEST_CASE(a_failure_loses_nothing) {
  write_lines("rl.s2p");
  const std::string data = read("rl.s2p");
  BOOST_TEST(snpice({"fit", "rl.s2p", "-o", "./rl.s2p"}).status == 2);
  BOOST_TEST(snpice({"fit", "rl.s2p", "-o", "no/folder.json"}).status == 2);
  BOOST_TEST(snpice({"fit", "rl.s2p", "-o", "same", "--report", "./same"}).status == 2);
  BOOST_TEST(read("rl.s2p") == data);
  write("old.json", "kept");
  write("cut.s2p", "# GHz S RI R 50\n1 0 0 1 0 1 0 0 0\n2 0 0 1\n");
  const Answer answer = snpice({"fit", "cut.s2p", "-o", "old.json"});
  BOOST_TEST(answer.status == 1);
  BOOST_TEST(contains(answer.err, "cut.s2p"));
  BOOST_TEST(read("old.json") == "kept");
}

BOOST_AUTO_TEST_SUITE_END()
BOOST_FIXTURE_TEST_SUITE(start_up, Workplace)

BOOST_AUTO_TEST_CASE(the_plugin_is_added_once_and_stock_ngspice_finds_it) {
  const std::string own = "* mine\r\nset filetype=ascii\r\n* codemodel /old/snpice.cm";
  write("home/.spiceinit", own);
  const std::vector<std::string> home{"HOME=" + (path() / "home").string(), "SPICE_USERINIT_DIR="};
  BOOST_TEST(snpice({"setup", "--json"}, home).json()["changed"] == true);
  BOOST_TEST(snpice({"setup", "--json"}, home).json()["changed"] == false);
  BOOST_TEST(read("home/.spiceinit").starts_with(own + "\r\ncodemodel "));

  write_lines("rl.s2p");
  write("a.cir",
        "t\nV1 a 0 1\nA1 [a b] m\nR1 b 0 50\n.model m touchstone(file=\"rl.s2p\")\n.op\n.end\n");
  const Answer stock = execute({"sh", "-c", "\"${NGSPICE:-ngspice}\" -b a.cir"}, {home[0]});
  BOOST_TEST(stock.status == 0, stock.err);
  BOOST_TEST(contains(stock.out, "2 ports"));

  BOOST_TEST(snpice({"setup", "--remove"}, home).status == 0);
  BOOST_TEST(read("home/.spiceinit") == own + "\r\n");
}

BOOST_AUTO_TEST_CASE(an_older_copy_gives_way_and_a_spaced_path_works) {
  const auto plugin = path() / "My Plugins (2)" / "snpice.cm";
  std::filesystem::create_directory(plugin.parent_path());
  std::filesystem::create_symlink(build_root() / "plugin" / "snpice.cm", plugin);
  write(".spiceinit", "codemodel /old/snpice.cm\nset a\ncodemodel '/older one/snpice.cm'\n");
  const std::string setting = "SNPICE_PLUGIN=" + plugin.string();
  BOOST_TEST(snpice({"setup", "--file", ".spiceinit"}, {setting}).status == 0);
  BOOST_TEST(read(".spiceinit") == fmt::format("codemodel '{}'\nset a\n", plugin.string()));

  write_lines("rl.s2p");
  write("a.cir",
        "t\nV1 a 0 1\nA1 [a b] m\nR1 b 0 50\n.model m touchstone(file=\"rl.s2p\")\n.op\n.end\n");
  BOOST_TEST(contains(shell("\"${NGSPICE:-ngspice}\" -b a.cir").out, "2 ports"));
  BOOST_TEST(snpice({"run", "a.cir"}, {setting}).status == 0);
  std::filesystem::remove(path() / ".spiceinit");
  BOOST_TEST(snpice({"run", "a.cir"}, {setting}).status == 0);
}

BOOST_AUTO_TEST_CASE(a_missing_plugin_changes_nothing) {
  const Answer answer = snpice({"setup", "--file", "init"}, {"SNPICE_PLUGIN=absent.cm"});
  BOOST_TEST(answer.status == 1);
  BOOST_TEST(contains(answer.err, "absent.cm"));
  BOOST_TEST(!has("init"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace snpice::test
