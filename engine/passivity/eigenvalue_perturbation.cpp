// To first order, a change dS moves the Hamiltonian eigenvalue j w by -Re(u* dS v) / slope, where
// u, v are the mode that crosses its limit at w and the slope is that of its excess. This is the
// usual formula in the eigenvectors of M, which are (j w - A)^-1 B v and (-j w - A')^-1 C' u. Each
// eigenvalue is sent half way to the one that closes its band, or as far as the tangent needs to
// reach the band's peak if that is nearer.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/core/error.hpp"
#include "engine/model/state_space.hpp"
#include "engine/passivity/hamiltonian.hpp"
#include "engine/passivity/margins.hpp"
#include "engine/passivity/methods.hpp"
#include "engine/passivity/perturbation.hpp"

namespace snpice {
namespace {

using Eigen::Index;

constexpr int kMostRounds = 60;
constexpr double kShare = 0.05;  ///< Of the accepted error, spent on the margin.

struct Crossing {
  Cut cut;
  Index mode;
  double slope;  ///< Of the excess, per hertz.
};

std::vector<Crossing> describe(const std::vector<double>& crossings_hz, const Response& response,
                               Form form) {
  std::vector<Crossing> crossings;
  for (std::size_t k = 0; k < crossings_hz.size(); ++k) {
    const double hz = crossings_hz[k];
    if (k > 0 && hz - crossings_hz[k - 1] < 1e-9 * hz) continue;
    const auto [excess, u, v] = modes(response.at(hz), form);
    const double step_hz = 1e-6 * hz;
    const Eigen::MatrixXcd rise = response.at(hz + step_hz) - response.at(hz - step_hz);
    const double nearest = excess.cwiseAbs().minCoeff();
    for (Index l = 0; l < excess.size(); ++l) {
      if (std::abs(excess(l)) > nearest + 1e-8) continue;
      const double slope = u.col(l).dot(rise * v.col(l)).real() / (2 * step_hz);
      crossings.push_back({{hz, u.col(l), v.col(l), passive_limit(form)}, l, slope});
    }
  }
  return crossings;
}

/// The next crossing on the violating side that leads back. Below the lowest is its mirror image.
double partner_hz(const std::vector<Crossing>& crossings, Index k) {
  const bool upward = crossings[k].slope > 0;
  for (Index n = k; n >= 0 && n < std::ssize(crossings); n += upward ? 1 : -1) {
    if ((crossings[n].slope > 0) != upward && crossings[n].mode <= crossings[k].mode) {
      return crossings[n].cut.frequency_hz;
    }
  }
  return (upward ? 3 : -1) * crossings[k].cut.frequency_hz;
}

/// How far the excess at a crossing must fall.
double wanted_fall(const Crossing& crossing, double partner, const Response& response, Form form) {
  constexpr int kSamples = 8;
  const double hz = crossing.cut.frequency_hz;
  double peak = 0;
  for (int n = 1; n < kSamples; ++n) {
    const double inside_hz = std::abs(hz + (partner - hz) * n / kSamples);
    peak = std::max(peak, excesses(response.at(inside_hz), form)(crossing.mode));
  }
  return std::min(peak, std::abs(crossing.slope * (partner - hz)) / 2);
}

/// A band without an end has no eigenvalue to move, so the constants must be passive first.
std::vector<Cut> asymptotic_cuts(const Model& model, const Margins& margins, Form form) {
  const double hz = asymptotic_hz(model);
  const double margin = margins.margin(hz, kShare);
  const auto [excess, u, v] = modes(Response(model).at(hz), form);
  std::vector<Cut> cuts;
  for (Index l = 0; l < excess.size() && excess(l) > -margin / 2; ++l) {
    cuts.push_back({hz, u.col(l), v.col(l), passive_limit(form) - margin});
  }
  return cuts;
}

}  // namespace

int perturb_eigenvalues(Model& model, const ErrorNorm& norm, const FitOptions& options,
                        const Progress& progress) {
  if (!is_rational(model)) {
    throw Error("enforce=\"hamiltonian\" needs a model without delays; add delays=\"off\"");
  }
  const Margins margins(model, norm);
  const Model first = model;
  std::optional<Perturbation> perturbation;
  std::vector<Cut> cuts;
  for (int round = 0; round < kMostRounds; ++round) {
    const HamiltonianCheck check = check_hamiltonian(model, options.form);
    if (check.bands.empty()) return round;
    progress(fmt::format("perturbing Hamiltonian eigenvalues: round {}, {} on the axis", round + 1,
                         check.crossings_hz.size()));
    std::erase_if(cuts, [](const Cut& cut) { return cut.idle_rounds >= 2; });
    for (Cut& cut : asymptotic_cuts(model, margins, options.form)) cuts.push_back(std::move(cut));
    const Response response(model);
    const std::vector<Crossing> crossings = describe(check.crossings_hz, response, options.form);
    for (Index k = 0; k < std::ssize(crossings); ++k) {
      Cut cut = crossings[k].cut;
      cut.bound -= wanted_fall(crossings[k], partner_hz(crossings, k), response, options.form) +
                   margins.margin(cut.frequency_hz, kShare);
      cuts.push_back(std::move(cut));
    }
    if (!perturbation) perturbation.emplace(model, norm, options);
    model = perturbation->satisfy(model, cuts);
  }
  return kMostRounds;
}

}  // namespace snpice
