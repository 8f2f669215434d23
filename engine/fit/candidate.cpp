#include "engine/fit/candidate.hpp"

#include <algorithm>
#include <cmath>

#include "engine/fit/errors.hpp"
#include "engine/methods/method.hpp"
#include "engine/model/response.hpp"

namespace snpice {
namespace {

using Eigen::Index;

/// About the multiplications that one time step costs per entry.
double step_cost(const Model& model) {
  constexpr double kDelayCost = 8;  // An interpolation of the history.
  double cost = 0;
  for (const Entry& entry : model.entries) {
    for (const Term& term : entry.terms) {
      cost += term.delay_s > 0 ? kDelayCost : 1;
      for (const Complex residue : term.residues)
        cost += (residue.real() != 0 ? 1 : 0) + (residue.imag() != 0 ? 1 : 0);
    }
    if (!entry.taps.weights.empty()) cost += kTapsBreakEven;
  }
  return cost / static_cast<double>(model.entries.size());
}

/// Where just one model holds an amplifier's limits, those are worth twice the error, or any that
/// draws no warning.
const char* defeat_by_stability(const Candidate& loser, const Candidate& winner, double goal) {
  const bool loser_holds = loser.stability.overshoot == 0;
  const double price = (loser_holds ? loser : winner).distance.error;
  const double without = (loser_holds ? winner : loser).distance.error;
  const bool worth = price < std::max(2 * without, kPoorFit / 2 * goal);
  if (worth == loser_holds) return nullptr;
  return worth ? "it is less stable than the data" : "its stability costs too much accuracy";
}

/// Without delays, a few more poles cost less than what enforcement has spoilt.
bool differ_in_their_norm(const Candidate& one, const Candidate& other, double goal) {
  const auto [less, more] = std::minmax(one.distance.weighted, other.distance.weighted);
  return delay_count(one.model) + delay_count(other.model) == 0 &&
         more > std::max(std::numbers::sqrt2 * less, goal);
}

}  // namespace

Distance measure(const Model& model, const Target& target, const ErrorNorm& norm, bool is_draft) {
  const NetworkData& points = target.points;
  const ErrorNorm& banded = target.banded;
  Distance distance;
  distance.peaks.resize(points.points());
  Eigen::ArrayXd plain = Eigen::ArrayXd::Zero(points.samples.rows());
  Eigen::ArrayXd weighted = plain;
  Eigen::ArrayXXd by_class = Eigen::ArrayXXd::Zero(points.points(), banded.weights.cols());
  auto sample = target.sample_points.begin();
  for_each_error(model, points, [&](Index k, const Eigen::ArrayXd& squares) {
    if (sample != target.sample_points.end() && *sample == k) {
      plain += squares;
      ++sample;
    }
    for (Index e = 0; e < squares.size(); ++e) {
      weighted(e) +=
          std::pow(norm.weights_of(e)(k) * (k < norm.first_sample ? kGapShare : 1), 2) * squares(e);
      double& worst = by_class(k, banded.classes.empty() ? 0 : banded.classes[e]);
      worst = std::max(worst, squares(e));
    }
    distance.peaks(k) = std::sqrt(by_class.row(k).maxCoeff());
  });
  const NetworkData& file = *target.samples;
  const Eigen::MatrixXcd at_dc = Response(model).at(0.0);
  if (points.reference_ohms == file.reference_ohms && model.reference_ohms == file.reference_ohms) {
    if (std::ssize(target.sample_points) < file.points())
      plain += (at_dc - file.s(0)).reshaped().array().abs2();
    distance.error = worst_rms(plain, file);
  } else {
    distance.error = is_draft ? estimated_rms_error(model, file) : rms_error_against(model, file);
  }
  distance.weighted = std::sqrt(weighted.maxCoeff<Eigen::PropagateNaN>() / norm.count());
  by_class *= (banded.weights.array() / target.goal).square();
  by_class.topRows(banded.first_sample) *= kGapShare * kGapShare;
  distance.from_band = band_distance(local_rms(by_class, banded.first_sample), banded.first_sample,
                                     target.is_small_part());
  if (target.dc) distance.dc_moved = (at_dc.real() - *target.dc).cwiseAbs().maxCoeff();
  return distance;
}

const char* defeat(const Candidate& loser, const Candidate& winner, const Target& target) {
  const Distance& lost = loser.distance;
  const Distance& won = winner.distance;
  const double goal = target.file_goal;
  if (loser.model.entries.empty() != winner.model.entries.empty())
    return loser.model.entries.empty() ? "it is too far off" : nullptr;
  // Above the goal, the RMS error counts twice: once more than it does in the band.
  const auto score = [&](const Distance& one) {
    return one.from_band + std::log(std::max(one.error + one.dc_moved, goal) / goal) *
                               (target.is_small_part() ? 0.5 : 4);
  };
  const double gain = score(lost) - score(won);
  if ((loser.stability.overshoot > 0) != (winner.stability.overshoot > 0))
    return defeat_by_stability(loser, winner, goal);
  // The user's own choice of enforcement stands, unless its error would draw a warning.
  if (loser.enforcement.stalled != winner.enforcement.stalled &&
      std::max(lost.error, won.error) < kPoorFit * goal)
    return loser.enforcement.stalled ? "the chosen method stalled" : nullptr;
  if (std::abs(gain) < 1 && (lost.dc_moved > kDcHeld) != (won.dc_moved > kDcHeld))
    return lost.dc_moved > kDcHeld ? "it does not hold DC" : nullptr;
  if (std::abs(gain) < 2 && (lost.error > goal) != (won.error > goal))
    return lost.error > goal ? "it misses the goal" : nullptr;
  if (!(std::abs(gain) <= kClearlyNearer)) return gain < 0 ? nullptr : "it is less accurate";
  if (differ_in_their_norm(loser, winner, target.goal))
    return lost.weighted > won.weighted ? "it is less accurate" : nullptr;
  return step_cost(loser.model) >= step_cost(winner.model) ? "it is no cheaper to simulate"
                                                           : nullptr;
}

}  // namespace snpice
