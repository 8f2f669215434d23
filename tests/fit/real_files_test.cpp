// What an RMS error does not show, on real files with default options.
#include <map>

#include "engine/fit/fit.hpp"
#include "engine/model/model_file.hpp"
#include "engine/model/response.hpp"
#include "engine/store/source.hpp"
#include "tests/fit/networks.hpp"
#include "tests/support/ngspice.hpp"

namespace snpice::test {
namespace {

using Eigen::ArrayXcd;
using Eigen::ArrayXd;
using Eigen::Index;

const char* const kQsfp = "long/ck_qsfp_cable_28p5db_thru.s4p";
const std::array kSimulatedChannels{"long/te_smt_io_10in_thru.s4p",
                                    "long/te_strada_whisper_14in_thru.s4p", kQsfp};

struct RealFit {
  NetworkData data;
  FittedModel fitted;
  NetworkData modelled;  ///< At the data's frequencies.
};

const RealFit& real_fit(const std::string& name) {
  static std::map<std::string, RealFit> fits;
  RealFit& found = fits[name];
  if (found.data.points() == 0) {
    found.data = obtain_data(shared_data() / name);
    found.fitted = fit(found.data);
    found.modelled = sample(found.fitted, found.data.frequency_hz);
  }
  return found;
}

ArrayXcd entry(const NetworkData& data, Index i, Index j) {
  return data.samples.row(i + data.ports() * j).transpose();
}

/// The impedance between the two ports: -1 / Y21.
ArrayXcd series_ohms(const NetworkData& data) {
  const ArrayXcd through = entry(data, 1, 0);
  return data.reference_ohms[0] *
         ((1 + entry(data, 0, 0)) * (1 + entry(data, 1, 1)) - through * entry(data, 0, 1)) /
         (2 * through);
}

/// The impedance into port 1 with port 2 shorted: 1 / Y11.
ArrayXcd shorted_ohms(const NetworkData& data) {
  const ArrayXcd reflection =
      entry(data, 0, 0) - entry(data, 1, 0) * entry(data, 0, 1) / (1 + entry(data, 1, 1));
  return data.reference_ohms[0] * (1 + reflection) / (1 - reflection);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(real_files, *boost::unit_test::precondition(has_shared_data))

BOOST_AUTO_TEST_CASE(a_capacitor_keeps_its_impedance_and_esr) {
  const RealFit& part = real_fit("pdn/murata_grm32_series.s2p");
  const ArrayXcd wanted = series_ohms(part.data);
  const ArrayXcd got = series_ohms(part.modelled);
  BOOST_TEST((got.abs() / wanted.abs() - 1).abs().maxCoeff() < 0.02);
  Index resonance = 0;
  wanted.abs().minCoeff(&resonance);
  BOOST_TEST(std::abs(got(resonance).real() / wanted(resonance).real() - 1) < 0.05);
}

BOOST_AUTO_TEST_CASE(an_inductor_keeps_its_resistance_inductance_and_q) {
  const RealFit& part = real_fit("compact/ihp_inductor_emx.s2p");
  const ArrayXcd wanted = shorted_ohms(part.data);
  const ArrayXcd got = shorted_ohms(part.modelled);
  BOOST_TEST(std::abs(got(0).real() / wanted(0).real() - 1) < 0.02);
  Index peak = 0;
  const double peak_q = (wanted.imag() / wanted.real()).maxCoeff(&peak);
  BOOST_TEST(std::abs((got.imag() / got.real()).maxCoeff() / peak_q - 1) < 0.02);
  BOOST_TEST((got.imag() / wanted.imag() - 1).segment(1, peak).abs().maxCoeff() < 0.02);
}

BOOST_AUTO_TEST_CASE(a_through_path_is_right_where_it_is_small) {
  for (const char* name : kSimulatedChannels) {
    BOOST_TEST_INFO_SCOPE(name);
    const RealFit& channel = real_fit(name);
    const ArrayXd wanted = entry(channel.data, 1, 0).abs();
    const ArrayXd db = 20 * (entry(channel.modelled, 1, 0).abs() / wanted).log10().abs();
    BOOST_TEST(wanted(0) > 0.8);
    BOOST_TEST((wanted > 0.01).select(db, 0).maxCoeff() < 0.5);
  }
}

BOOST_AUTO_TEST_CASE(without_its_lowest_samples_a_channel_settles_where_it_did) {
  for (const char* name : kSimulatedChannels) {
    BOOST_TEST_INFO_SCOPE(name);
    const RealFit& whole = real_fit(name);
    NetworkData cut = whole.data;
    const auto gone =
        static_cast<Index>(std::erase_if(cut.frequency_hz, [](double hz) { return hz < 49.9e6; }));
    cut.samples = whole.data.samples.rightCols(whole.data.points() - gone);
    const Eigen::MatrixXcd settled = plain_sum(fit(cut).model, 0);
    const Complex level = plain_sum(whole.fitted.model, 0)(1, 0);
    BOOST_TEST(std::abs(settled(1, 0) / level - 1.0) < 0.01);
    // The conductors share a return path, but a voltage on one drives no current into the other.
    BOOST_TEST(std::abs(settled(2, 0) - whole.data.s(0)(2, 0)) < 5e-3);
    BOOST_TEST(std::abs(settled(2, 0) + settled(2, 1)) + std::abs(settled(3, 0) + settled(3, 1)) <
               1e-6);
  }
}

BOOST_AUTO_TEST_CASE(nothing_arrives_early) {
  ScratchFolder folder;
  save_model(real_fit(kQsfp).fitted, folder.path() / "cable.json");
  const Simulation run = simulate(folder, R"(V1 in 0 pwl(0 0 20p 2)
R1 in a 50
R2 b 0 50
R3 c 0 50
R4 d 0 50
A1 [a b c d] cable
.model cable touchstone(file="cable.json"))",
                                  {"tran 2p 16n"});
  const ArrayXd times = run.result().scale();
  const ArrayXd far = run.result().real("v(b)");
  BOOST_TEST(far.maxCoeff() > 0.5);
  BOOST_TEST((times < 0.95 * 13e-9).select(far.abs(), 0).maxCoeff() < 0.002);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace snpice::test
