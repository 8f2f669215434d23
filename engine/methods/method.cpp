#include "engine/methods/method.hpp"

#include "engine/analysis/gabor.hpp"

namespace snpice {

bool needs_delays(const Target& target) {
  return target.options.delays == DelayUse::kOn || target.options.delays == DelayUse::kGiven;
}

bool allows_delays(const Target& target) {
  const FitOptions& options = target.options;
  const bool rational_only =
      options.delays == DelayUse::kOff || options.order > 0 || options.form != Form::kScattering ||
      options.method == Method::kSubspace || options.enforce == Enforcement::kHamiltonian;
  return (needs_delays(target) || !rational_only) && shows_delays(target.samples->frequency_hz);
}

Eigen::ArrayXXd least_weights(const Target& target) {
  const Eigen::MatrixXd& plain = target.plain.weights;
  return plain.replicate(1, target.banded.weights.cols() / plain.cols());
}

ErrorNorm banded_norm(const Target& target, double most) {
  ErrorNorm norm = target.banded.with_accuracy(fit_goal(target));
  norm.weights = norm.weights.array().min(most * least_weights(target));
  norm.guard_factors.resize(0);  // A delayed response dies away above the band by itself.
  return norm;
}

}  // namespace snpice
