// A way from a target to a model, and nothing else: a method neither enforces nor chooses. Each is
// the one function of a file that meson.build lists.
#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "engine/methods/residue_fit.hpp"
#include "engine/prepare/target.hpp"

namespace snpice {

/// The order past which a model without delays steps slower than one with taps.
inline constexpr int kTapsBreakEven = 150;

class Immittance;

/// A model as fitted, before it is made passive.
struct Draft {
  Model model;
  ErrorNorm norm;  ///< That it was fitted in, and is to be made passive in.
  /// Whether the rest of its error is the data's own, so that no other method would do better.
  bool at_floor = false;
  std::shared_ptr<const Immittance> form{};  ///< Where the model is of Y, Z or H: the way to S.
};

struct FitMethod {
  std::string_view name;
  /// About the multiplications per entry of its model's time step, or nothing where it does not
  /// apply.
  std::optional<double> (*cost)(const Target&);
  /// The likeliest first, and none where the work shows that the method does not suit the data.
  std::vector<Draft> (*fit)(const Target&, const Progress&);
};

std::vector<FitMethod> fit_methods();

/// The goal before enforcement, which needs a part of it too.
inline double fit_goal(const Target& target) { return 0.9 * target.goal; }

/// Whether the user asked for delays, and whether the options and the samples allow them.
bool needs_delays(const Target& target);
bool allows_delays(const Target& target);

/// The weights of the plain norm, for each class of the banded one.
Eigen::ArrayXXd least_weights(const Target& target);

/// The banded norm for a fit that aims at fit_goal(), with no weight raised by more than `most`.
ErrorNorm banded_norm(const Target& target, double most);

/// The target's points in `norm`: its `chosen` entries, or else all.
inline FitTargets fit_targets(const Target& target, ErrorNorm norm,
                              std::vector<Eigen::Index> chosen = {}) {
  return {target.points, std::move(norm), target.reciprocal, std::move(chosen)};
}

}  // namespace snpice
