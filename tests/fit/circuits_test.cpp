// Fits of random circuits, judged by what a user would read under random biased loads.
// SNPICE_CIRCUITS=100 runs that many; SNPICE_CIRCUITS=17:17 runs one, and says more about it.
#include <fmt/format.h>

#include <cstdlib>

#include "engine/core/text.hpp"
#include "engine/fit/fit.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/prepare/dc/nets.hpp"
#include "tests/fit/networks.hpp"
#include "tests/fit/random_circuit.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::VectorXcd;

/// A bias must be right to this share of the largest source. A signal must be right to kSignalShare
/// of itself, or to kSignalNoise times what the noise of one sample does to it.
constexpr double kBiasShare = 0.01;
constexpr double kSignalShare = 0.02;
constexpr double kSignalNoise = 4;

constexpr double kSilentRate = 0.015;
constexpr double kWarnedRate = 0.06;
#ifdef __SANITIZE_ADDRESS__
constexpr const char* kCircuits = "40";  // Instrumented, a fit takes ten times as long.
#else
constexpr const char* kCircuits = "2000";
#endif

/// The ports' voltages when each has a source behind an impedance.
VectorXcd port_volts(const MatrixXcd& s, const VectorXcd& sources, const VectorXcd& ohms) {
  const MatrixXcd one = MatrixXcd::Identity(s.rows(), s.cols());
  const MatrixXcd system = one + s + (ohms / 50).asDiagonal() * (one - s);
  return (one + s).lazyProduct(solve(system, MatrixXcd(sources)).value());
}

/// Empty, or the first figure that is wrong.
std::string wrong_figure(RandomCircuit& circuit, const FittedModel& fitted) {
  const Index ports = circuit.data.ports();
  const auto& grid_hz = circuit.data.frequency_hz;
  const auto modelled = [&](double hz) -> MatrixXcd {
    return sample(fitted, std::vector{hz}).s(0);
  };
  for (int bench = 0; bench < 3; ++bench) {
    VectorXcd sources(ports);
    VectorXcd ohms(ports);
    for (Index port = 0; port < ports; ++port) {
      sources(port) = circuit.spread(1, 6) - 1;
      ohms(port) = circuit.spread(5, 1e5);
    }
    const double off =
        (port_volts(modelled(0), sources, ohms) - port_volts(circuit.scattering(0), sources, ohms))
            .cwiseAbs()
            .maxCoeff();
    if (!(off <= kBiasShare * sources.cwiseAbs().maxCoeff()))
      return fmt::format("a bias is {:.3g} V off", off);

    sources = VectorXcd::Unit(ports, bench % ports);
    for (std::size_t k = 1 + bench; k + 1 < grid_hz.size(); k += 1 + std::min<std::size_t>(k, 17)) {
      const double hz = (grid_hz[k] + grid_hz[k + 1]) / 2;
      for (Complex& load : ohms) {
        const double size = circuit.spread(5, 2e3);
        load = std::polar(size, 1.2 * std::log(circuit.spread(0.37, 2.7)));
      }
      const MatrixXcd exact = circuit.scattering(hz);
      const VectorXcd right = port_volts(exact, sources, ohms);
      Eigen::ArrayXd noise = Eigen::ArrayXd::Zero(ports);
      for (int n = 0; n < 4; ++n)
        noise += (port_volts(circuit.measured(exact), sources, ohms) - right).array().abs2() / 4;
      const Eigen::ArrayXd errors = (port_volts(modelled(hz), sources, ohms) - right).array().abs();
      // Nothing is asked for under -100 dB.
      if (!(errors <= kSignalShare * right.array().abs().max(1e-5) + kSignalNoise * noise.sqrt())
               .all()) {
        return fmt::format("at {:.3g} Hz a signal is {:.2g}% off", hz,
                           100 * (errors / right.array().abs()).maxCoeff());
      }
    }
  }
  return {};
}

}  // namespace

BOOST_AUTO_TEST_CASE(random_circuits_give_the_right_figures_or_a_warning) {
  const char* const asked = std::getenv("SNPICE_CIRCUITS");
  const auto range = split(asked != nullptr ? asked : kCircuits, ":");
  const auto first = static_cast<unsigned>(range.size() > 1 ? parse_quantity(range[0]).value() : 1);
  const auto last = static_cast<unsigned>(parse_quantity(range.back()).value());
  int right = 0;
  int warned = 0;
  int needless = 0;
  int silent = 0;
  for (unsigned seed = first; seed <= last; ++seed) {
    RandomCircuit circuit(seed);
    const FittedModel fitted = fit(circuit.data);
    const auto& warnings = fitted.summary.warnings;
    BOOST_TEST(fitted.summary.passive, "seed " << seed);
    const std::string wrong = wrong_figure(circuit, fitted);
    ++(!warnings.empty() ? warned : wrong.empty() ? right : silent);
    needless += !warnings.empty() && wrong.empty() ? 1 : 0;
    if (first < last && wrong.empty() && warnings.empty()) continue;
    fmt::print("{} {}: {}. {}\n    {}\n    {}\n", warnings.empty() ? "silent" : "warned", seed,
               wrong.empty() ? "right" : wrong, warnings.empty() ? "" : warnings.front(),
               circuit.text, brief_report(fitted));
    const Eigen::MatrixXd dc = circuit.scattering(0).real();
    fmt::print("    The circuit at DC: {}\n", describe_dc(dc, circuit.data.reference_ohms));
  }
  fmt::print("{} right, {} warned ({} of them right), {} silently wrong\n", right, warned, needless,
             silent);
  // The rates that docs/accuracy.md states, and three times the spread of such a count.
  const auto most = [&](double rate) {
    const double expected = rate * (last - first + 1);
    return expected + 3 * std::sqrt(expected);
  };
  BOOST_TEST(silent <= most(kSilentRate));
  BOOST_TEST(warned <= most(kWarnedRate));
}

}  // namespace snpice::test
