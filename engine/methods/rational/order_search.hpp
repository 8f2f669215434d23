// Vector fitting without delays, and the search for its order.
#pragma once

#include "engine/methods/method.hpp"

namespace snpice {

/// A fit of no higher order is so quick that trials need not be spared.
inline constexpr int kCheapOrder = 40;

struct OrderGoal {
  double error = 1e-3;  ///< Weighted RMS error of the worst entry.
  double turns = 0;     ///< Sets the order that the search starts from.
  int order = 0;        ///< A fixed order instead of the search.
  OrderSearch search = OrderSearch::kAuto;
  PoleSource poles = PoleSource::kCompressed;
  std::vector<Complex> known{};  ///< Poles to start with, beside those that the search places.
  bool resumes = false;          ///< Whether the search goes on from `known` alone.
  int most = 0;                  ///< If not 0, the highest order to try.
  int samples = 0;               ///< Of the data.
  Eigen::ArrayXd noise{};        ///< At each point, in the norm of the fit, where that is known.
};

OrderGoal order_goal(const Target& target);

/// The fit of lowest order found that meets the goal, or, where the error stops falling first, that
/// comes near this floor.
ResidueFit search_order(const FitTargets& targets, const OrderGoal& goal,
                        const Progress& progress = {});

/// The turns of phase of the worst entry's residual, where that is a response which comes later
/// than the poles reach. Zero where it is noise, or is not causal.
double echo_turns(const ResidueFit& fit);

/// The most poles that this many samples can determine.
int most_poles(Eigen::Index points);

}  // namespace snpice
