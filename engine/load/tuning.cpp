#include "engine/load/tuning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/core/error.hpp"

namespace snpice {
namespace {

constexpr double kLargestRaise = 8;
constexpr double kWorthAnotherRound = 0.8;  // Of the best error so far.

/// Raises the weights where `error` is above the goal, and less so beside those samples: a fit can
/// shift its error to a neighbour, and a single sample may be noise.
void refine(std::vector<double>& weights, const Eigen::VectorXd& error, double goal) {
  const Eigen::ArrayXd excess = (error.array() / goal).max(1.0).min(kLargestRaise).log();
  const Eigen::Index reach = std::max<Eigen::Index>(2, excess.size() / 50);
  for (Eigen::Index k = 0; k < excess.size(); ++k) {
    const Eigen::Index first = std::max<Eigen::Index>(0, k - reach);
    const auto near = excess.segment(first, std::min(excess.size(), k + reach + 1) - first);
    weights[k] *= std::exp((near.maxCoeff() + excess[k]) / 2);
  }
}

}  // namespace

Tuning tune(const NetworkData& data, const Loads& loads, FitOptions options,
            const TuningOptions& tuning, const Progress& progress) {
  const Impedance reference = loaded_impedance(loads, data);
  Tuning best;
  options.sensitivity = best.sensitivity = sensitivity_to_scattering(loads, data);
  for (int round = 1; round <= tuning.most_rounds; ++round) {
    const Progress told = [&](std::string_view activity) {
      if (progress) progress(fmt::format("fit for the loads, round {}: {}", round, activity));
    };
    FittedModel fitted = fit(data, options, told);
    const Eigen::VectorXd error =
        relative_error(loaded_impedance(loads, fitted.model, data.frequency_hz), reference);
    const double worst = error.maxCoeff();
    best.round_errors.push_back(worst);
    const bool stalled = round > 1 && worst > kWorthAnotherRound * best.error;
    if (round == 1 || worst < best.error) {
      best.fitted = std::move(fitted);
      best.weights = options.sensitivity;
      best.error = worst;
    }
    if (stalled || worst <= tuning.goal) break;
    refine(options.sensitivity, error, tuning.goal);
  }
  return best;
}

}  // namespace snpice
