// The proof by bounds and the default enforcement, against sweeps and the Hamiltonian test.
#include "engine/model/response.hpp"
#include "engine/model/scaling.hpp"
#include "engine/passivity/blend.hpp"
#include "engine/passivity/check.hpp"
#include "engine/passivity/enforce.hpp"
#include "engine/passivity/hamiltonian.hpp"
#include "tests/fit/networks.hpp"
#include "tests/support/environment.hpp"
#include "tests/support/example_models.hpp"

namespace snpice::test {
namespace {

Model with_gain(Model model, double gain) {
  scale(model, gain / swept_gain(model, kExampleBandHz));
  return model;
}

ErrorNorm band_norm() {
  return {even_hz(0, kExampleBandHz, 801), Eigen::MatrixXd::Ones(801, 1), 1e-3, {}};
}

bool covers(const PassivityProof& proof, double hz) {
  return std::ranges::any_of(proof.violations, [&](const GainViolation& band) {
    return band.low_hz <= hz && hz <= band.high_hz;
  });
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_response_is_the_models_sum) {
  const Model model = random_channel(3, 4, 700, 1);
  const Response response(model);
  for (const double hz : {0.0, 1.0, 3.3e8, 9.9e9, 12.5e9, 77e9}) {
    BOOST_TEST((response.at(hz) - plain_sum(model, hz)).norm() < 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(the_proof_agrees_with_the_hamiltonian_test) {
  int active = 0;
  for (unsigned seed = 1; seed <= 16; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    const double gain = std::array{0.99, 0.9999, 1.0001, 1.2}[seed % 4];
    const Model model = with_gain(random_lumped_model(3, 5, seed), gain);
    const PassivityProof proof = check_passivity(model);
    const HamiltonianCheck algebra = check_hamiltonian(model);
    BOOST_TEST(proof.passive == algebra.bands.empty());
    for (const ActiveBand& band : algebra.bands) {
      BOOST_TEST(covers(proof, (band.low_hz + std::min(band.high_hz, 1e15)) / 2));
    }
    active += proof.passive ? 0 : 1;
  }
  BOOST_TEST(active >= 8);
  BOOST_TEST(active <= 12);
}

BOOST_AUTO_TEST_CASE(a_peak_one_part_in_a_million_wide_is_found) {
  const double centre = kTwoPi * 1.2345e9;
  for (const double peak : {0.5005, 0.4995}) {
    const Term term{0, 0.5, {peak * 1e-6 * centre}};
    const Model model{{50}, {centre * Complex(-1e-6, 1)}, {Entry{{term}, {}}}, {}};
    const PassivityProof proof = check_passivity(model);
    BOOST_TEST(proof.passive == (peak < 0.5));
    BOOST_TEST(covers(proof, 1.2345e9) == (peak > 0.5));
  }
}

BOOST_AUTO_TEST_CASE(delays_that_line_up_only_far_above_the_band_are_found) {
  // Each term is under 1. Their sum is over 1 only where their phases agree, near 500 GHz.
  const Term early{1e-9, 0.51, {0}};
  const Term late{1.001e-9, -0.51, {0}};
  const Model model{{50}, {-1e9}, {Entry{{early, late}, {}}}, {}};
  BOOST_TEST(std::abs(plain_sum(model, 500e9)(0)) > 1);
  BOOST_TEST(covers(check_passivity(model), 500e9));
}

BOOST_AUTO_TEST_CASE(the_proof_follows_a_sweep_of_delayed_models) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    const Model model = random_channel(2, 3, 100, seed);
    BOOST_TEST(!check_passivity(with_gain(model, 1.0001)).passive);
    BOOST_TEST(check_passivity(with_gain(model, 0.9)).passive);
  }
}

BOOST_AUTO_TEST_CASE(enforcement_ends_passive_and_changes_less_than_scaling) {
  for (unsigned seed = 1; seed <= 10; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    const bool delayed = seed > 7;
    const double gain = seed % 2 == 0 ? 1.01 : 1.3;
    const int ports = 1 + static_cast<int>(seed % 4);
    const Model before = with_gain(
        delayed ? random_channel(2, 3, 100, seed) : random_lumped_model(ports, 5, seed), gain);
    Model model = before;
    const ErrorNorm norm = band_norm();
    BOOST_TEST(enforce_passivity(model, norm).proof.passive);
    BOOST_TEST(swept_gain(model, kExampleBandHz) <= 1);
    BOOST_TEST((delayed || check_hamiltonian(model).bands.empty()));
    const Eigen::MatrixXcd data = Response(before).at(norm.frequency_hz);
    BOOST_TEST((Response(model).at(norm.frequency_hz) - data).norm() <
               (1 - 1 / gain) * data.norm());
  }
}

BOOST_AUTO_TEST_CASE(enforcement_leaves_a_passive_model_alone) {
  const Model before = with_gain(random_lumped_model(3, 5, 1), 0.95);
  Model model = before;
  BOOST_TEST(enforce_passivity(model, band_norm()).rounds == 0);
  BOOST_TEST((model == before));
}

BOOST_AUTO_TEST_CASE(the_last_resort_keeps_dc) {
  const Term term{0, 0.3, {0.8 * 1e8}};
  const Model before{{50}, {Complex(-1e8, 1e10)}, {Entry{{term}, {}}}, {}};
  Model model = before;
  BOOST_TEST(!check_passivity(before).passive);
  BOOST_TEST(blend_to_passive(model, check_passivity(model), true).passive);
  BOOST_TEST(check_hamiltonian(model).bands.empty());
  BOOST_TEST((plain_sum(model, 0) - plain_sum(before, 0)).norm() < 1e-12);
}

}  // namespace snpice::test
