#include "engine/load/peak.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>

#include "engine/load/loaded_network.hpp"
#include "engine/model/response.hpp"

namespace snpice {

ImpedancePeak find_peak(const Loads& loads, const Model& model, const Impedance& samples) {
  const std::vector<double>& f = samples.frequency_hz;
  const Eigen::VectorXd envelope = samples.ohms.cwiseAbs().colwise().maxCoeff();
  const Response response(model);
  LoadedNetwork network(loads, model.reference_ohms);
  ImpedancePeak best;
  const auto try_at = [&](double frequency_hz) {
    network.factor(frequency_hz, response.at(frequency_hz));
    ImpedancePeak here{0, frequency_hz, 0};
    here.ohms = loads.observed(network.excited()).cwiseAbs().maxCoeff(&here.observation);
    if (here.ohms >= best.ohms) best = here;
    return -here.ohms;
  };
  // A sharp resonance can hide between samples, so each of the higher summits is climbed.
  const double worth_climbing = envelope.maxCoeff() / 2;
  for (Eigen::Index k = 0; k < envelope.size(); ++k) {
    const Eigen::Index left = std::max<Eigen::Index>(k - 1, 0);
    const Eigen::Index right = std::min(k + 1, envelope.size() - 1);
    const bool rose = k == 0 || envelope[k] > envelope[left] * (1 + 1e-9);
    if (!rose || envelope[k] * (1 + 1e-9) < envelope[right] || envelope[k] < worth_climbing)
      continue;
    try_at(f[k]);
    constexpr int kBits = 20;
    std::uintmax_t most_steps = 40;
    boost::math::tools::brent_find_minima(
        [&](double share) { return try_at(std::lerp(f[left], f[right], share)); }, 0.0, 1.0, kBits,
        most_steps);
  }
  return best;
}

std::vector<double> peak_sensitivities(const Loads& loads, const Model& model,
                                       const ImpedancePeak& peak) {
  const Terminals place = loads.observations[peak.observation].terminals;
  LoadedNetwork network(loads, model.reference_ohms);
  network.factor(peak.frequency_hz, Response(model).at(peak.frequency_hz));
  const Eigen::VectorXcd x = network.excited();
  const Eigen::VectorXcd y = network.adjoints({&place, 1});
  const Complex direction = std::polar(1.0, -std::arg(place.across(x)));
  const Complex s(0, kTwoPi * peak.frequency_hz);
  std::vector<double> ohms;
  for (const Part& part : loads.parts()) {
    Complex change = 0;
    for (const Stamp& stamp : part.derivative) {
      change -= stamp.row.across(y) * stamp.at(s) * stamp.column.across(x);
    }
    ohms.push_back((change * direction).real());
  }
  return ohms;
}

std::vector<std::optional<double>> peaks_without(const Loads& loads, const Model& model,
                                                 std::span<const double> frequency_hz) {
  std::vector<std::size_t> capacitors;
  std::vector<Terminals> places;
  for (std::size_t n = 0; n < loads.parts().size(); ++n) {
    if (loads.parts()[n].kind != PartKind::kCapacitor) continue;
    capacitors.push_back(n);
    places.push_back(loads.parts()[n].derivative.front().row);
  }
  std::vector<std::optional<double>> peaks(loads.parts().size());
  if (capacitors.empty()) return peaks;

  const Response response(model);
  Eigen::MatrixXd ohms(capacitors.size(), frequency_hz.size());
  for_each_point(loads, model.reference_ohms, ohms.cols(), [&](LoadedNetwork& network, auto k) {
    network.factor(frequency_hz[k], response.at(frequency_hz[k]));
    const Eigen::VectorXcd x = network.excited();
    const Eigen::VectorXcd whole = loads.observed(x);
    const Eigen::MatrixXcd driven = network.driven(places);
    for (Eigen::Index n = 0; n < ohms.rows(); ++n) {
      const Complex siemens(0, kTwoPi * frequency_hz[k] * loads.parts()[capacitors[n]].value);
      const Complex amperes =
          siemens * places[n].across(x) / (1.0 - siemens * places[n].across(driven.col(n)));
      ohms(n, k) = (whole + amperes * loads.observed(driven.col(n))).cwiseAbs().maxCoeff();
    }
  });
  for (Eigen::Index n = 0; n < ohms.rows(); ++n) peaks[capacitors[n]] = ohms.row(n).maxCoeff();
  return peaks;
}

}  // namespace snpice
