#include "engine/load/loaded_network.hpp"

#include <fmt/core.h>

#include <cmath>

#include "engine/core/error.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/text.hpp"

namespace snpice {

LoadedNetwork::LoadedNetwork(const Loads& loads, std::vector<double> reference_ohms)
    : loads_(loads),
      reference_ohms_(std::move(reference_ohms)),
      size_(static_cast<int>(loads.names().size())) {
  for (const Stamp& stamp : loads.stamps()) add_stamp(stamp);
  std::vector<int> firsts{size_};
  for (const Multiport& multiport : loads.multiports) {
    add_multiport(multiport.ports, multiport.reference_ohms);
    firsts.push_back(size_);
  }
  add_multiport(loads.block_ports, reference_ohms_);
  firsts.push_back(size_);
  for (std::size_t n = 1; n < firsts.size(); ++n) {
    for (int column = firsts[n - 1]; column < firsts[n]; ++column) {
      for (int row = firsts[n - 1]; row < firsts[n]; ++row) places_.emplace_back(row, column);
    }
  }
  factors_ = std::make_unique<SparseLu>(size_, places_);
}

void LoadedNetwork::add_stamp(const Stamp& stamp) {
  const auto add = [&](int row, int column, double sign) {
    if (row == kGround || column == kGround) return;
    places_.emplace_back(row, column);
    coefficients_.emplace_back(sign * stamp.constant, sign * stamp.slope);
  };
  add(stamp.row.plus, stamp.column.plus, 1);
  add(stamp.row.plus, stamp.column.minus, -1);
  add(stamp.row.minus, stamp.column.plus, -1);
  add(stamp.row.minus, stamp.column.minus, 1);
}

void LoadedNetwork::add_multiport(const std::vector<Terminals>& ports,
                                  const std::vector<double>& ohms) {
  if (ports.size() != ohms.size()) {
    throw Error(fmt::format("a block with {} ports is connected to {}", ohms.size(), ports.size()));
  }
  for (std::size_t n = 0; n < ports.size(); ++n) {
    const Terminals wave{size_++, kGround};
    add_stamp({ports[n], ports[n], -1 / ohms[n]});
    add_stamp({ports[n], wave, 2 / std::sqrt(ohms[n])});
    add_stamp({wave, ports[n], 1 / std::sqrt(ohms[n])});
    add_stamp({wave, wave, -1});
  }
}

void LoadedNetwork::factor(double frequency_hz,
                           const Eigen::Ref<const Eigen::MatrixXcd>& scattering) {
  values_.clear();
  for (const auto& [constant, slope] : coefficients_) {
    values_.emplace_back(constant, kTwoPi * frequency_hz * slope);
  }
  const auto append = [&](const Eigen::Ref<const Eigen::MatrixXcd>& matrix) {
    for (const Complex entry : matrix.reshaped()) values_.push_back(-entry);
  };
  for (const Multiport& multiport : loads_.multiports) append(multiport.scattering(frequency_hz));
  append(scattering);
  if (factors_->factor(values_)) return;
  const auto column = static_cast<std::size_t>(factors_->singular_column());
  throw Error(fmt::format("the loaded network has no solution at {}: nothing fixes {}",
                          format_quantity(frequency_hz, "Hz"),
                          column < loads_.names().size() ? "\"" + loads_.names()[column] + "\""
                                                         : "the wave at a block's port"));
}

Eigen::VectorXcd LoadedNetwork::excited() {
  Eigen::MatrixXcd x = Eigen::MatrixXcd::Zero(size_, 1);
  for (const Excitation& source : loads_.excitation) source.terminals.inject(source.amperes, x);
  factors_->solve(x);
  return x;
}

Eigen::MatrixXcd LoadedNetwork::unit_currents(std::span<const Terminals> places) const {
  Eigen::MatrixXcd j = Eigen::MatrixXcd::Zero(size_, std::ssize(places));
  for (Eigen::Index n = 0; n < j.cols(); ++n) places[n].inject(1, j, n);
  return j;
}

Eigen::MatrixXcd LoadedNetwork::driven(std::span<const Terminals> places) {
  Eigen::MatrixXcd x = unit_currents(places);
  factors_->solve(x);
  return x;
}

Eigen::MatrixXcd LoadedNetwork::adjoints(std::span<const Terminals> places) {
  Eigen::MatrixXcd y = unit_currents(places);
  factors_->solve_transposed(y);
  return y;
}

void for_each_point(const Loads& loads, const std::vector<double>& reference_ohms,
                    Eigen::Index count,
                    const std::function<void(LoadedNetwork&, Eigen::Index)>& body) {
  constexpr Eigen::Index kPointsPerAnalysis = 64;
  parallel_ranges(count, kPointsPerAnalysis, [&](Eigen::Index begin, Eigen::Index end) {
    LoadedNetwork network(loads, reference_ohms);
    for (Eigen::Index k = begin; k < end; ++k) body(network, k);
  });
}

}  // namespace snpice
