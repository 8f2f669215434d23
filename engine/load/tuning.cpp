#include "engine/load/tuning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/core/parallel.hpp"
#include "engine/fit/prepared_fit.hpp"
#include "engine/numerics/interpolate.hpp"

namespace snpice {
namespace {

constexpr double kLargestRaise = 10;
constexpr double kRaiseExponent = 0.4;  // Much of a small excess is the data's own noise.
constexpr double kNearGoal = 2;  // Within this factor, another fit seldom gains what it costs.
constexpr int kMostRoundsWithoutGain = 2;

/// The values within a fiftieth of the band from sample `k`.
Eigen::ArrayXd around(const Eigen::ArrayXd& values, Eigen::Index k) {
  const Eigen::Index reach = std::max<Eigen::Index>(2, values.size() / 50);
  const Eigen::Index first = std::max<Eigen::Index>(0, k - reach);
  return values.segment(first, std::min(values.size(), k + reach + 1) - first);
}

/// The sensitivity at each sample of `data`, to S on the target's own references.
std::vector<double> own_sensitivity(const Loads& loads, const NetworkData& data,
                                    const Target& target) {
  const NetworkData& points = target.points;
  const std::vector<double> at_points = sensitivity_to_scattering(loads, points);
  std::vector<double> at_samples(data.points());
  std::ranges::transform(data.frequency_hz, at_samples.begin(), [&](double hz) {
    // It is to the norm of the whole error, and the band limits single entries. Independent errors
    // have a norm of twice the root of the ports times that.
    return 2 * std::sqrt(data.ports()) * interpolate(points.frequency_hz, at_points, hz);
  });
  return at_samples;
}

/// Raises the weights around the samples whose `error` is above the goal. A sample raised alone
/// would get a pole of its own.
void refine(std::vector<double>& weights, const Eigen::VectorXd& error, double goal) {
  // Aiming at the goal itself would only ever approach it.
  const double aim = error.maxCoeff() < 2 * goal ? goal / 2 : goal;
  const Eigen::ArrayXd raise =
      (error.array() / aim).max(1.0).pow(kRaiseExponent).min(kLargestRaise).log();
  for (Eigen::Index k = 0; k < raise.size(); ++k) {
    const Eigen::ArrayXd near = around(raise, k);
    weights[k] *= std::exp((near.maxCoeff() + near.mean()) / 2);
  }
}

/// Many poles that gain little are following noise, and spoil the model between samples.
double cost(double error, const Model& model) { return error * std::sqrt(order(model.poles) + 1); }

}  // namespace

Tuning tune(const NetworkData& data, const Loads& loads, const Impedance& from_data,
            std::optional<ModelAtHand> at_hand, const FitOptions& options,
            const TuningOptions& tuning, const Progress& progress) {
  Tuning best;
  best.sensitivity = sensitivity_to_scattering(loads, data);
  const auto keep_at_hand = [&] {
    best.fitted = std::move(at_hand->fitted);
    best.error = at_hand->error;
    best.weights.clear();
    return std::move(best);
  };
  if (at_hand && at_hand->error <= kNearGoal * tuning.goal) return keep_at_hand();
  const ThreadTeam team;
  std::vector<TraceLine> trace;
  Target target = prepare(data, options, trace);
  std::vector<double> weights = own_sensitivity(loads, data, target);
  for (int round = 1, idle = 0; round <= tuning.most_rounds && idle < kMostRoundsWithoutGain;
       ++round) {
    const Progress told = [&](std::string_view activity) {
      if (progress) progress(fmt::format("fit for the loads, round {}: {}", round, activity));
    };
    narrow(target, Eigen::ArrayXd::NullaryExpr(target.points.points(), [&](Eigen::Index k) {
             return tuning.goal /
                    interpolate(data.frequency_hz, weights, target.points.frequency_hz[k]);
           }));
    FittedModel fitted = fit_prepared(data, target, trace, told);
    const Eigen::VectorXd error =
        relative_error(loaded_impedance(loads, fitted.model, data.frequency_hz), from_data);
    const double worst = error.maxCoeff();
    best.round_errors.push_back(worst);
    const double earlier_error = round == 1 ? std::numeric_limits<double>::infinity() : best.error;
    ++idle;
    if (round == 1 || worst <= tuning.goal ||
        (worst < best.error && cost(worst, fitted.model) < cost(best.error, best.fitted.model))) {
      best.fitted = std::move(fitted);
      best.weights = weights;
      best.error = worst;
      idle = 0;
    }
    const bool settled = best.error <= kNearGoal * tuning.goal && !(worst < 0.9 * earlier_error);
    if (worst <= tuning.goal || settled) break;
    refine(weights, error, tuning.goal);
  }
  if (at_hand && at_hand->error <= best.error) return keep_at_hand();
  return best;
}

}  // namespace snpice
