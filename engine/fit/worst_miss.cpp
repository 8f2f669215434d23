#include "engine/fit/worst_miss.hpp"

#include <algorithm>

#include "engine/analysis/noise.hpp"
#include "engine/core/error.hpp"
#include "engine/data/convert.hpp"
#include "engine/linear/layout.hpp"
#include "engine/model/response.hpp"
#include "engine/prepare/references.hpp"

namespace snpice {
namespace {

using Eigen::Index;

/// The loads' factor on the references. An error of this many times the goal shows in a circuit.
constexpr double kLoadRatio = 10;
constexpr Index kPointsLookedAt = 6;

/// The points whose errors beyond their noise are largest, in themselves and for their bands.
std::vector<Index> suspects(const Candidate& candidate, const Target& target,
                            const Eigen::ArrayXd& noise) {
  std::vector<Index> found;
  const Eigen::ArrayXd beyond = candidate.distance.peaks - kCertain * noise;
  for (Eigen::ArrayXd sizes :
       {beyond, Eigen::ArrayXd(beyond * target.banded.weights.rowwise().minCoeff().array())}) {
    if (target.plain.dc) sizes(0) = 0;
    for (Index n = 0, k = 0; n < kPointsLookedAt / 2 && sizes.maxCoeff(&k) > 0; ++n) {
      found.push_back(k);
      sizes(k) = 0;
    }
  }
  return found;
}

/// The error in the height of the peak of pole `n`. That is r / damping, and the two samples beside
/// it, at distances a and b, give the damping to about a b / r times the fit's error.
double peak_doubt(const Candidate& candidate, const Target& target, std::size_t n) {
  const Complex pole = candidate.model.poles[n];
  const std::vector<Index>& samples = target.sample_points;
  const auto radians = [&](Index k) { return kTwoPi * target.points.frequency_hz[k]; };
  const auto above = std::ranges::lower_bound(samples, pole.imag(), {}, radians);
  if (above == samples.begin() || above == samples.end()) return 0;
  const auto reach = [&](Index k) { return std::abs(Complex(0, radians(k)) - pole) / pole.real(); };
  const double growth = reach(above[-1]) * reach(above[0]);
  if (growth < kCertain) return 0;
  const std::vector<Index> near(above - std::min(kPointsLookedAt, above - samples.begin()),
                                above + std::min(kPointsLookedAt, samples.end() - above));
  double height = 0;
  for (const Entry& entry : candidate.model.entries) {
    for (const Term& term : entry.terms)
      height = std::max(height, std::abs(term.residues[n] / pole.real()));
  }
  return std::min(height,
                  growth * std::max(std::sqrt(candidate.distance.peaks(near).square().mean()),
                                    candidate.distance.error));
}

}  // namespace

std::optional<Miss> worst_miss(const Candidate& candidate, const Target& target) {
  const NetworkData& points = target.points;
  const Eigen::ArrayXd noise = target.noise();
  std::vector<std::pair<std::vector<double>, double>> loads{
      {target.samples->reference_ohms, kLoadRatio * target.options.tol}};
  for (const double factor : {1 / kLoadRatio, kLoadRatio}) {
    // An amplifier may oscillate under other loads, and then no error is small.
    if (!target.passive) break;
    auto& [ohms, tolerable] =
        loads.emplace_back(points.reference_ohms, kCertain * kLoadRatio * target.goal);
    for (double& one : ohms) one *= factor;
  }
  const Response response(candidate.model);
  std::optional<Miss> worst;
  double worst_ratio = 1;
  for (const Index k : suspects(candidate, target, noise)) {
    const double hz = points.frequency_hz[k];
    const NetworkData wanted{{hz}, points.reference_ohms, points.samples.col(k), {}};
    const NetworkData modelled{
        {hz}, candidate.model.reference_ohms, response.at(hz).reshaped(), {}};
    for (const auto& [ohms, tolerable] : loads) {
      NetworkData seen;
      try {
        seen = renormalize(wanted, ohms);
      } catch (const Error&) {
        continue;  // Data with gain may have no S there.
      }
      Index entry = 0;
      const double size =
          (renormalize(modelled, ohms).samples - seen.samples).col(0).cwiseAbs().maxCoeff(&entry);
      const double growth = magnification(seen.s(0), points.reference_ohms, ohms);
      const double ratio = size / (tolerable * std::max(std::abs(seen.samples(entry)), 1.0) +
                                   kCertain * growth * noise(k));
      if (ratio > worst_ratio)
        std::tie(worst_ratio, worst) = std::pair(ratio, Miss{k, entry, ohms[0], size});
    }
  }
  return worst;
}

std::optional<std::pair<double, double>> unsupported_hz(const Candidate& candidate,
                                                        const Target& target) {
  const Model& model = candidate.model;
  const std::vector<Index>& samples = target.sample_points;
  const std::vector<double>& hz = target.points.frequency_hz;
  const Index count = std::min(kPointsLookedAt, std::ssize(samples) - 1);
  std::optional<std::pair<double, double>> worst;
  for (Index k = samples.front(); k < samples.back(); ++k) {
    const double doubt = std::min(target.doubts(k), 1.0);
    if (doubt < (worst ? worst->second : kCertain * kLoadRatio * target.options.tol)) continue;
    const Index next = std::ranges::lower_bound(samples, k) - samples.begin();
    const Index first = std::clamp<Index>(next - count / 2, 0, std::ssize(samples) - 1 - count);
    // A sample has two values, and a pair of poles two unknowns in each entry.
    const auto pairs = std::ranges::count_if(model.poles, [&](Complex pole) {
      return pole.imag() > kTwoPi * hz[samples[first]] &&
             pole.imag() < kTwoPi * hz[samples[first + count]];
    });
    if (4 * pairs > 3 * count) worst = {hz[k], doubt};
  }
  const double size = std::max(target.gains.sigma_max, 1.0);
  for (std::size_t n = 0; n < model.poles.size(); ++n) {
    const double doubt = std::min(peak_doubt(candidate, target, n), size);
    if (doubt > (worst ? worst->second : kCertain * kLoadRatio * target.options.tol * size))
      worst = {model.poles[n].imag() / kTwoPi, doubt};
  }
  return worst;
}

}  // namespace snpice
