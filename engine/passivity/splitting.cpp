#include "engine/passivity/splitting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/core/parallel.hpp"
#include "engine/core/work.hpp"
#include "engine/model/response.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/passivity/enforcement_grid.hpp"
#include "engine/passivity/splitting_round.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;

constexpr int kLastSplittingRound = 40;
constexpr int kBoldRounds = 5;

/// The share of the accepted error that the margin may take. It grows where the end is slow to
/// come.
double margin_share(int round) { return std::clamp(0.1 * std::pow(1.3, round - 2), 0.1, 0.6); }

/// What a scan found at one frequency.
enum class Finding : std::uint8_t { kClear, kNear, kOver };

std::vector<Finding> scan(const Model& model, const std::vector<double>& grid_hz,
                          const EnforcementGrid& grid, double share) {
  const Response response(model);
  const Index ports = model.ports();
  std::vector<Finding> findings(grid_hz.size(), Finding::kClear);
  parallel_ranges(std::ssize(grid_hz), 4 * matrices_per_task(ports), [&](Index begin, Index end) {
    const MatrixXcd values = response.at(std::span(grid_hz).subspan(begin, end - begin));
    for (Index k = begin; k < end; ++k) {
      GainTest test(Eigen::Map<const MatrixXcd>(values.col(k - begin).data(), ports, ports));
      if (test.under(0.7)) continue;
      const double margin = grid.margin(grid_hz[k], share);
      if (!test.under(1 - std::min(0.1 * margin, 0.02))) {
        findings[k] = Finding::kOver;
      } else if (!grid.in_band(grid_hz[k]) || !test.under(1 - 3 * margin)) {
        findings[k] = Finding::kNear;
      }
    }
  });
  return findings;
}

/// Adds to the grid what a finer scan finds over the limit, which is far cheaper than a proof that
/// fails. Returns how many there were.
Index look_between(const Model& model, std::vector<double>& grid_hz, std::vector<Finding>& findings,
                   const EnforcementGrid& grid, double share) {
  std::vector<double> known_hz = grid_hz;
  std::ranges::sort(known_hz);
  std::vector<double> finer_hz;
  for (std::size_t k = 1; k < known_hz.size(); ++k) {
    for (const double part : {0.25, 0.5, 0.75}) {
      finer_hz.push_back(std::lerp(known_hz[k - 1], known_hz[k], part));
    }
  }
  const std::vector<Finding> found = scan(model, finer_hz, grid, share);
  for (std::size_t k = 0; k < found.size(); k += 3) {
    for (const std::size_t place : {k + 1, k, k + 2}) {
      if (found[place] != Finding::kOver) continue;
      grid_hz.push_back(finer_hz[place]);
      findings.push_back(Finding::kOver);
      break;
    }
  }
  return std::ssize(grid_hz) - std::ssize(known_hz);
}

/// The factor for a constraint's rho, which would be right if U and Z moved equally far. Later
/// rounds change it less, as convergence requires.
double rho_factor(const GainConstraint& constraint, Finding finding, int round) {
  // A passive model is wanted soon, more than the very least change.
  const double factor = finding == Finding::kOver ? std::clamp(5 * constraint.balance, 1.0, 30.0)
                                                  : std::clamp(constraint.balance, 0.3, 3.0);
  return round > kBoldRounds ? std::clamp(factor, 0.7, 4.0) : factor;
}

/// The first rho at `hz`. A peak that turns up late lies among constraints that are already firm.
double first_rho(const WorkingSet& set, double hz, Finding finding, const EnforcementGrid& grid) {
  const double rho = 2 * grid.stiffness(hz);
  const auto next = set.lower_bound(hz);
  if (finding != Finding::kOver || next == set.begin() || next == set.end()) return rho;
  const auto firmness = [&](auto at) { return at->second.rho / grid.stiffness(at->first); };
  return std::max(rho, grid.stiffness(hz) * std::min(firmness(next), firmness(std::prev(next))));
}

void renew(WorkingSet& set, const std::vector<double>& grid_hz,
           const std::vector<Finding>& findings, const EnforcementGrid& grid, int round,
           Index ports) {
  for (std::size_t k = 0; k < grid_hz.size(); ++k) {
    const double hz = grid_hz[k];
    auto known = set.find(hz);
    if (known != set.end()) {
      GainConstraint& constraint = known->second;
      const double factor = std::max(rho_factor(constraint, findings[k], round),
                                     0.1 * grid.stiffness(hz) / constraint.rho);
      constraint.rho *= factor;
      constraint.u /= factor;
    } else if (findings[k] == Finding::kClear) {
      continue;
    } else {
      const double rho = first_rho(set, hz, findings[k], grid);
      known = set.insert({hz, {rho, 1, MatrixXcd::Zero(ports, ports)}}).first;
    }
    known->second.level = 1 - grid.margin(hz, margin_share(round));
  }
}

}  // namespace

SplittingResult enforce_by_splitting(Model& model, const ErrorNorm& norm,
                                     const EnforcementGrid& grid, const Progress& progress) {
  const Layout layout = layout_of(model, norm.classes);
  Coefficients x = coefficients_of(model, layout);
  std::vector<double> grid_hz = grid.frequency_hz();
  WorkingSet set;
  std::optional<std::pair<Model, PassivityProof>> nearest;  // To passive, in case none gets there.
  for (int round = 0;; ++round) {
    const double share = margin_share(round - 1);
    std::vector<Finding> findings = scan(model, grid_hz, grid, share);
    const auto over = std::ranges::count(findings, Finding::kOver);
    // Near the end, look for the peaks between the grid's points. With taps the grid is so dense
    // that the proof itself is the cheapest way.
    bool ready = over <= 3;
    if (ready && model.pulse.residues.empty()) {
      ready = look_between(model, grid_hz, findings, grid, share) + over == 0;
    }
    const bool last =
        round == kLastSplittingRound || (round > kBoldRounds && WorkBudget::is_spent());
    if (ready || last) {
      PassivityProof proof = check_passivity(model);
      if (proof.passive) return {round, std::move(proof)};
      if (!nearest || proof.sigma_max <= nearest->second.sigma_max) nearest = {model, proof};
      if (last) {
        model = std::move(nearest->first);
        return {round, std::move(nearest->second)};
      }
      grid_hz.insert(grid_hz.end(), proof.peaks_hz.begin(), proof.peaks_hz.end());
      findings.resize(grid_hz.size(), Finding::kOver);
    }
    if (progress) progress(fmt::format("making it passive: round {}", round + 1));
    renew(set, grid_hz, findings, grid, round, layout.ports());
    run_splitting_round(layout, norm, std::clamp(3 * round, 10, 60), set, x);
    model = assemble(layout, x);
  }
}

}  // namespace snpice
