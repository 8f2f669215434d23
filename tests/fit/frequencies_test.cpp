// Files whose frequency column is not quite that of their samples.
#include <fmt/core.h>

#include <cmath>
#include <string>

#include "engine/analysis/frequency_scatter.hpp"
#include "engine/fit/fit.hpp"
#include "engine/fit/matching.hpp"
#include "engine/fit/true_frequencies.hpp"
#include "tests/fit/networks.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {
namespace {

/// Two vias to a low-loss plane of three cells.
Eigen::MatrixXcd three_cells(Complex s) {
  Chain chain = in_series(1e-3 + s * 30e-12);
  for (const double farads : {0.6e-9, 0.4e-9, 0.7e-9}) {
    chain = chain * across(s * farads) * in_series(2e-3 + s * 60e-12);
  }
  return scattering_of(chain);
}

NetworkData exact_cells() { return tabulate(log_hz(1e4, 2e9, 250), three_cells); }

NetworkData cells_to_four_digits() {
  NetworkData data = exact_cells();
  for (double& hz : data.frequency_hz) hz = std::stod(fmt::format("{:.3e}", hz));
  return data;
}

/// The relative errors of the last 60 frequencies, where the resonances are.
Eigen::ArrayXd slips(const std::vector<double>& frequency_hz) {
  const auto last = [](const std::vector<double>& hz) -> Eigen::ArrayXd {
    return Eigen::Map<const Eigen::ArrayXd>(hz.data(), std::ssize(hz)).tail(60);
  };
  return last(frequency_hz) / last(exact_cells().frequency_hz) - 1;
}

}  // namespace

BOOST_AUTO_TEST_CASE(rounded_frequencies_are_found_again) {
  const NetworkData data = on_matched_references(cells_to_four_digits(), 1e-3).value();
  const double listed = std::sqrt(slips(data.frequency_hz).square().mean());
  BOOST_TEST(frequency_scatter(data) > listed / 2);
  BOOST_TEST(frequency_scatter(data) < listed * 2);
  // A smooth stretch of the axis leaves the data nearly as rational, so only averaging finds that.
  const Eigen::ArrayXd left = slips(true_frequencies(data).value());
  BOOST_TEST(std::sqrt(left.square().mean()) < listed / 3);
  BOOST_TEST((left.head(59) - left.tail(59)).abs().maxCoeff() < listed / 5);
}

BOOST_AUTO_TEST_CASE(a_fit_is_truer_than_the_rounded_file) {
  const NetworkData rounded = cells_to_four_digits();
  const NetworkData exact = tabulate(rounded.frequency_hz, three_cells);
  const double file_error = (rounded.samples - exact.samples).rowwise().norm().maxCoeff() /
                            std::sqrt(static_cast<double>(exact.points()));
  const FittedModel fitted = fit(rounded, with("tol", "5e-5"));
  BOOST_TEST(fitted.summary.passive);
  BOOST_TEST(rms_error_against(fitted.model, exact) < file_error);
  BOOST_TEST(fitted.summary.rms_error == rms_error_against(fitted.model, rounded));
}

BOOST_AUTO_TEST_CASE(right_frequencies_are_left_alone) {
  for (const double noise : {0.0, 1e-9, 1e-6, 1e-4}) {
    for (NetworkData data : {exact_cells(), tabulate(even_hz(0, 2e9, 60), three_cells)}) {
      data = on_matched_references(data, 1).value();
      if (noise > 0) add_noise(data, noise, 3);
      BOOST_TEST(frequency_scatter(data) == 0);
      BOOST_TEST(!true_frequencies(data));
    }
  }
}

}  // namespace snpice::test
