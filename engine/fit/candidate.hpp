// A draft taken to the end, passive and measured, so that any two can be compared.
#pragma once

#include "engine/passivity/enforce.hpp"
#include "engine/passivity/stability.hpp"
#include "engine/prepare/target.hpp"

namespace snpice {

/// A smaller move of the DC point, in S, is only the margin of passivity.
inline constexpr double kDcHeld = 1e-7;

inline constexpr double kPoorFit = 10;  ///< Times tol: a larger error draws a warning.

/// In e-foldings of the error: what a model must gain to be worth a higher cost.
inline constexpr double kClearlyNearer = 0.05;

/// About the least error that a draft with this one can keep once it is made passive.
inline double least_error(const Target& target, double error) {
  return std::hypot(error, target.passive ? target.gains.clipping_error : 0);
}

/// How far a model is from a target.
struct Distance {
  double error = 0;      ///< The RMS of the worst entry of S, against the file's samples.
  double weighted = 0;   ///< The same against the target's points, in the norm of its fit.
  double from_band = 0;  ///< See band_distance().
  double dc_moved = 0;   ///< The largest distance of an entry from the DC point.
  Eigen::ArrayXd peaks;  ///< The worst entry's error at each point.
};

/// `norm` is on the target's points. The error of a draft may be an estimate.
Distance measure(const Model& model, const Target& target, const ErrorNorm& norm,
                 bool is_draft = false);

struct Candidate {
  Model before;  ///< As fitted. Empty where that was unstable as S, which no model can hold.
  Model model;   ///< Empty where `before` was too far off to be worth making passive.
  Distance distance;
  EnforcementReport enforcement;
  StabilityReport stability;
  double enforcement_seconds = 0;
  double unstable_error = 0;  ///< That of an empty `before`.
  /// The target that `distance` is from, where that is not the user's.
  std::shared_ptr<const Target> other_target{};
};

/// Why `loser` gives way to `winner`, or null if it does not. The one that is nearer the target
/// wins. Between two that are about as near, one that holds DC wins, then one that meets the goal,
/// and else the cheaper.
const char* defeat(const Candidate& loser, const Candidate& winner, const Target& target);

}  // namespace snpice
