// A fit that stays right under given loads, after Ubolli, Grivet-Talocia, Bandinu and Chinea,
// "Sensitivity-based weighting for passivity enforcement of linear macromodels in power integrity
// applications".
//
// The loads narrow the band of the prepared target: first by the loaded impedance's sensitivity to
// each sample, as far as the data's noise allows, and in each later round
// where the impedance came out wrong by more than the goal. A model that is already at hand
// is kept if it is within twice the goal, or if no round beats it.
#pragma once

#include <optional>
#include <vector>

#include "engine/fit/fit.hpp"
#include "engine/load/impedance.hpp"

namespace snpice {

struct TuningOptions {
  double goal = 1e-3;  ///< Wanted relative error of the loaded impedance, at the worst sample.
  int most_rounds = 6;
};

struct Tuning {
  FittedModel fitted;               ///< The best round's, or the model at hand,
  std::vector<double> weights;      ///< with its weights, which the latter lacks,
  double error = 0;                 ///< and its worst relative error of the loaded impedance.
  std::vector<double> sensitivity;  ///< At each sample.
  std::vector<double> round_errors;

  [[nodiscard]] bool refitted() const { return !weights.empty(); }
};

/// A model, and its worst relative error of the loaded impedance.
struct ModelAtHand {
  FittedModel fitted;
  double error = 0;
};

/// `from_data` is the impedance of `data` under `loads`.
Tuning tune(const NetworkData& data, const Loads& loads, const Impedance& from_data,
            std::optional<ModelAtHand> at_hand, const FitOptions& options,
            const TuningOptions& tuning = {}, const Progress& progress = {});

}  // namespace snpice
