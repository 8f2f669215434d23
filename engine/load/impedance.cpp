#include "engine/load/impedance.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/load/loaded_network.hpp"
#include "engine/model/response.hpp"

namespace snpice {
namespace {

double load_frequency_hz(std::span<const double> frequency_hz, Eigen::Index k) {
  if (frequency_hz[k] > 0) return frequency_hz[k];
  return frequency_hz.size() > 1 ? std::min(1.0, frequency_hz[1] / 1000) : 1;
}

template <class ScatteringAt>
Impedance sweep(const Loads& loads, const std::vector<double>& reference_ohms,
                std::span<const double> frequency_hz, const ScatteringAt& scattering_at) {
  Impedance result{{frequency_hz.begin(), frequency_hz.end()},
                   Eigen::MatrixXcd(loads.observations.size(), frequency_hz.size())};
  for_each_point(loads, reference_ohms, result.ohms.cols(), [&](LoadedNetwork& network, auto k) {
    network.factor(load_frequency_hz(frequency_hz, k), scattering_at(k));
    result.ohms.col(k) = loads.observed(network.excited());
  });
  return result;
}

/// |Z|, held above a ten-thousandth of its median: relative figures mean nothing at a short.
Eigen::ArrayXXd floored_size(const Eigen::MatrixXcd& ohms) {
  const Eigen::ArrayXXd size = ohms.array().abs();
  Eigen::ArrayXd largest = size.colwise().maxCoeff();
  const auto middle = largest.begin() + largest.size() / 2;
  std::nth_element(largest.begin(), middle, largest.end());
  return size.max(std::max(1e-4 * *middle, std::numeric_limits<double>::min()));
}

}  // namespace

ImpedancePeak Impedance::peak_of(Eigen::Index observation) const {
  Eigen::Index k = 0;
  const double largest = ohms.row(observation).cwiseAbs().maxCoeff(&k);
  return {observation, frequency_hz[k], largest};
}

void Impedance::insert(const Impedance& more) {
  for (Eigen::Index k = 0; k < more.ohms.cols(); ++k) {
    const auto place = std::ranges::lower_bound(frequency_hz, more.frequency_hz[k]);
    const Eigen::Index before = place - frequency_hz.begin();
    Eigen::MatrixXcd joined(ohms.rows(), ohms.cols() + 1);
    joined << ohms.leftCols(before), more.ohms.col(k), ohms.rightCols(ohms.cols() - before);
    ohms = std::move(joined);
    frequency_hz.insert(place, more.frequency_hz[k]);
  }
}

Impedance loaded_impedance(const Loads& loads, const NetworkData& data) {
  return sweep(loads, data.reference_ohms, data.frequency_hz, [&](auto k) { return data.s(k); });
}

Impedance loaded_impedance(const Loads& loads, const Model& model,
                           std::span<const double> frequency_hz) {
  const Response response(model);
  return sweep(loads, model.reference_ohms, frequency_hz,
               [&](auto k) { return response.at(frequency_hz[k]); });
}

std::vector<double> sensitivity_to_scattering(const Loads& loads, const NetworkData& data) {
  std::vector<Terminals> places;
  places.reserve(loads.observations.size());
  for (const Observation& observation : loads.observations) places.push_back(observation.terminals);
  Eigen::MatrixXcd ohms(places.size(), data.points());
  Eigen::ArrayXXd absolute(places.size(), data.points());
  for_each_point(loads, data.reference_ohms, data.points(), [&](LoadedNetwork& network, auto k) {
    network.factor(load_frequency_hz(data.frequency_hz, k), data.s(k));
    const Eigen::VectorXcd x = network.excited();
    const Eigen::MatrixXcd y = network.adjoints(places);
    ohms.col(k) = loads.observed(x);
    absolute.col(k) = x.tail(data.ports()).norm() * y.bottomRows(data.ports()).colwise().norm();
  });
  const Eigen::ArrayXd largest = (absolute / floored_size(ohms)).colwise().maxCoeff();
  return {largest.begin(), largest.end()};
}

Eigen::VectorXd relative_error(const Impedance& impedance, const Impedance& reference) {
  const Eigen::ArrayXXd error = (impedance.ohms - reference.ohms).array().abs();
  return (error / floored_size(reference.ohms)).colwise().maxCoeff();
}

std::vector<Band> bands_above(const Impedance& impedance, double target_ohms) {
  const std::vector<double>& f = impedance.frequency_hz;
  const Eigen::VectorXd excess = impedance.ohms.array().abs().colwise().maxCoeff() - target_ohms;
  const auto crossing_hz = [&](Eigen::Index k) {
    return k == 0 ? f[0] : std::lerp(f[k - 1], f[k], excess[k - 1] / (excess[k - 1] - excess[k]));
  };
  std::vector<Band> bands;
  for (Eigen::Index k = 0; k < excess.size(); ++k) {
    const bool was_above = k > 0 && excess[k - 1] > 0;
    if (excess[k] > 0 && !was_above) bands.push_back({crossing_hz(k), f.back()});
    if (excess[k] <= 0 && was_above) bands.back().high_hz = crossing_hz(k);
  }
  return bands;
}

}  // namespace snpice
