#include "engine/model/state_space.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/core/error.hpp"

namespace snpice {
namespace {

using Eigen::Index;

/// One pole as one input excites it.
struct Block {
  Complex pole;
  Index input;
  Eigen::VectorXcd residues;  ///< One per output.
};

std::vector<Block> used_blocks(const Model& model) {
  std::vector<Block> blocks;
  for (Index j = 0; j < model.ports(); ++j) {
    for (std::size_t k = 0; k < model.poles.size(); ++k) {
      Eigen::VectorXcd residues = Eigen::VectorXcd::Zero(model.ports());
      for (Index i = 0; i < model.ports(); ++i) {
        for (const Term& term : model.entry(i, j).terms) residues(i) += term.residues[k];
      }
      if (!residues.isZero(0)) blocks.push_back({model.poles[k], j, std::move(residues)});
    }
  }
  return blocks;
}

}  // namespace

bool is_rational(const Model& model) {
  return std::ranges::all_of(model.entries, [](const Entry& entry) {
    return entry.taps.weights.empty() && (entry.terms.empty() || entry.terms.back().delay_s == 0);
  });
}

bool is_symmetric(const Model& model) {
  for (Index j = 0; j < model.ports(); ++j) {
    for (Index i = 0; i < j; ++i) {
      if (model.entry(i, j) != model.entry(j, i)) return false;
    }
  }
  return true;
}

StateSpace state_space(const Model& model) {
  if (!is_rational(model)) {
    throw Error("a model with delays has no finite state space; fit it with delays=\"off\"");
  }
  const std::vector<Block> blocks = used_blocks(model);
  const Index ports = model.ports();
  Index states = 0;
  for (const Block& block : blocks) states += block.pole.imag() == 0 ? 1 : 2;

  StateSpace system{Eigen::MatrixXd::Zero(states, states), Eigen::MatrixXd::Zero(states, ports),
                    Eigen::MatrixXd::Zero(ports, states), Eigen::MatrixXd::Zero(ports, ports)};
  for (Index n = 0; n < ports * ports; ++n) {
    for (const Term& term : model.entries[n].terms) system.d(n) += term.constant;
  }
  Index n = 0;
  for (const auto& [pole, input, residues] : blocks) {
    const double g = std::sqrt(std::abs(pole));
    system.a(n, n) = pole.real();
    system.b(n, input) = pole.imag() == 0 ? g : 2 * g;
    system.c.col(n) = residues.real() / g;
    ++n;
    if (pole.imag() == 0) continue;
    system.a(n, n) = pole.real();
    system.a(n - 1, n) = pole.imag();
    system.a(n, n - 1) = -pole.imag();
    system.c.col(n) = residues.imag() / g;
    ++n;
  }
  return system;
}

}  // namespace snpice
