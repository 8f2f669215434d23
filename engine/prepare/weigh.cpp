// The second half of preparing: from the target's points to its band and its norms.
#include <algorithm>
#include <cmath>

#include "engine/analysis/turns.hpp"
#include "engine/core/parallel.hpp"
#include "engine/numerics/interpolate.hpp"
#include "engine/prepare/references.hpp"
#include "engine/prepare/target.hpp"
#include "engine/prepare/weights.hpp"

namespace snpice {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;

/// Of the error that passivity costs, less is not seen. And of tol, it is what a power network's
/// one port may have, whose loads cancel most of its impedance at their series resonances.
constexpr double kUnseenShare = 0.3;
/// Precision costs in proportion to ports times turns. Above this product it is given up, down to
/// a factor of kMostLooseness.
constexpr double kSmallPart = 8;
constexpr double kMostLooseness = 10;

double goal_for(const GainProfile& gains, bool passive, double tol) {
  return std::max(tol, passive ? kUnseenShare * gains.clipping_error : 0);
}

/// The factor that keeps the error on the file's references within their goal too. On other
/// references the noise can be far over the goal, and such a point then counts for less.
ArrayXd file_weights(const Target& target) {
  const NetworkData& file = *target.samples;
  std::vector<double> growth(file.points());
  parallel_for(file.points(), [&](Index k) {
    growth[k] = magnification(file.s(k), target.points.reference_ohms, file.reference_ohms);
  });
  const auto hz = ArrayXd::Map(target.points.frequency_hz.data(), target.points.points());
  return (hz.unaryExpr([&](double f) { return interpolate(file.frequency_hz, growth, f); }) *
          (target.goal / target.file_goal))
      .max((target.goal / 2 /
            target.band.interpolated((target.band.floors + 1e-300).log(), hz.size()).array())
               .min(1.0));
}

/// Above the band, an entry may grow a decade beyond the largest of its class at the usual price.
Eigen::VectorXd guard_factors(const ErrorNorm& norm, const ErrorBand& band) {
  ArrayXd largest = ArrayXd::Zero(norm.weights.cols());
  for (Index e = 0; e < band.sizes.rows(); ++e) {
    double& size = largest(norm.classes.empty() ? 0 : norm.classes[e]);
    size = std::max<double>(size, band.sizes.row(e).maxCoeff());
  }
  return (kMostLooseness * largest).inverse();
}

Eigen::VectorXd sample_noise(const Target& target) {
  const ArrayXd worst = target.band.noise.colwise().maxCoeff().cast<double>().max(1e-300).log();
  return target.band.interpolated(worst, target.points.points());
}

}  // namespace

double Target::looseness() const {
  const auto ports = static_cast<double>(points.ports());
  return std::clamp(ports * std::max(turns, ports) / kSmallPart, 1.0, kMostLooseness);
}

Eigen::VectorXd Target::noise() const { return sample_noise(*this).cwiseMax(doubts); }

double Target::rms_noise() const {
  const Eigen::VectorXd weighted = noise().cwiseProduct(plain.weights.col(0));
  return weighted(sample_points).norm() / std::sqrt(sample_points.size());
}

void weigh(Target& target) {
  const FitOptions& options = target.options;
  const NetworkData& points = target.points;
  const std::vector<double>& file_ohms = target.samples->reference_ohms;
  const bool moved = points.reference_ohms != file_ohms;
  // The errors of all the ports add up in a power network's loaded impedance.
  const double tol =
      options.tol * (target.is_power_network ? kUnseenShare / std::sqrt(points.ports()) : 1);
  target.band = ErrorBand(points, target.sample_points, file_ohms,
                          target.passive || !target.gains.clearly_active);
  target.turns = count_turns(points, std::min(2 * tol, 0.02), target.sample_points);
  target.file_goal = goal_for(target.gains, target.passive, options.tol);
  target.goal = goal_for(moved ? gain_profile(points, target.band.probes) : target.gains,
                         target.passive, tol);

  // A point that is no sample asks for no more than is known of it. Under the band, that is a
  // guess.
  const Index first = target.sample_points.front();
  ArrayXd most = sample_noise(target).array().max(target.goal) / (2 * target.doubts.array());
  most.head(first) = target.goal / (2 * target.doubts.head(first).array());
  // But a smooth guess is still better than the ripple that a free fit would put there.
  most.head(first) = most.head(first).max(kUnseenShare / 2);
  ArrayXd trust = most.min(1.0);
  trust.head(first).setZero();
  const bool from_dc = points.frequency_hz[0] == 0 && first > 0;
  ErrorNorm& plain = target.plain;
  plain = {points.frequency_hz,
           requested_weights(points, target.samples->frequency_hz, options),
           target.goal,
           from_dc ? target.dc : std::nullopt,
           {},
           first,
           (1 - trust.square()).sum()};
  for (int n = 0; !plain.shared_weights() && n < plain.weights.cols(); ++n)
    plain.classes.push_back(n);
  if (first == 0 && points.frequency_hz[0] == 0) plain.dc = target.dc;

  const ArrayXd least = moved ? file_weights(target) : ArrayXd::Ones(points.points());
  target.banded = plain;
  if (options.weight.automatic && options.sensitivity.empty()) {
    // The loads of a larger power network feel its modes, and never one weak entry alone.
    const bool by_themselves = !target.is_power_network || points.ports() <= kSmallPart / 2;
    const ErrorBand& band = target.band;
    Eigen::ArrayXXf logs(std::ssize(band.probes), points.samples.rows());
    parallel_for(logs.rows(), [&](Index n) {
      // A least-squares fit strays most at the top of its band, where no samples lie beyond.
      const double share = n + 1 == logs.rows() ? kUnseenShare : 1;
      logs.row(n) =
          (target.goal / band.allowed(n, share * target.goal, target.looseness(), by_themselves))
              .max(least(band.probes[n]))
              .cast<float>()
              .log();
    });
    target.banded = with_factors(plain, band, logs, target.reciprocal);
    target.banded.guard_factors = guard_factors(target.banded, band);
  } else {
    target.banded.weights.array().colwise() *= least;
  }
  plain.weights.array().colwise() *= least;
  plain.weights.topRows(first) *= kUnseenShare;
  target.banded.weights.topRows(first) *= kUnseenShare;
  for (ErrorNorm* norm : {&plain, &target.banded}) {
    for (auto column : norm->weights.colwise()) column = column.array().min(most);
    // DC is held exactly. Its weight only moves the poles to suit it.
    if (from_dc) norm->weights.row(0) = kMostLooseness * norm->weights.row(first);
  }
}

void narrow(Target& target, const ArrayXd& allowed) {
  ArrayXd weights = target.goal / allowed.max(target.noise().array());
  weights.head(target.plain.first_sample).setZero();
  for (ErrorNorm* norm : {&target.plain, &target.banded}) {
    for (auto column : norm->weights.colwise()) column = column.array().max(weights);
  }
}

}  // namespace snpice
