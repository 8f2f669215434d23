#include "engine/passivity/splitting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/core/knob.hpp"
#include "engine/core/parallel.hpp"
#include "engine/model/response.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/passivity/margins.hpp"
#include "engine/passivity/splitting_round.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;

constexpr int kMostRounds = 40;

/// What a scan found at one frequency.
enum class Finding : std::uint8_t { kClear, kNear, kOver };

std::vector<Finding> scan(const Model& model, const std::vector<double>& grid_hz,
                          const Margins& margins, double share) {
  const Response response(model);
  const Index ports = model.ports();
  std::vector<Finding> findings(grid_hz.size(), Finding::kClear);
  parallel_ranges(std::ssize(grid_hz), 8 * matrices_per_task(ports), [&](Index begin, Index end) {
    const MatrixXcd values = response.at(std::span(grid_hz).subspan(begin, end - begin));
    for (Index k = begin; k < end; ++k) {
      const GainTest test(Eigen::Map<const MatrixXcd>(values.col(k - begin).data(), ports, ports));
      if (test.under(0.7)) continue;
      const double margin = margins.margin(grid_hz[k], share);
      if (!test.under(1 - std::min(0.1 * margin, 0.02))) {
        findings[k] = Finding::kOver;
      } else if (!margins.in_band(grid_hz[k]) || !test.under(1 - 3 * margin)) {
        findings[k] = Finding::kNear;
      }
    }
  });
  return findings;
}

/// Adds to the grid what a finer scan finds over the limit, which is far cheaper than a proof that
/// fails. Returns how many there were.
Index look_between(const Model& model, std::vector<double>& grid_hz, std::vector<Finding>& findings,
                   const Margins& margins, double share) {
  std::vector<double> known_hz = grid_hz;
  std::ranges::sort(known_hz);
  std::vector<double> finer_hz;
  for (std::size_t k = 1; k < known_hz.size(); ++k) {
    for (const double part : {0.25, 0.5, 0.75}) {
      finer_hz.push_back(std::lerp(known_hz[k - 1], known_hz[k], part));
    }
  }
  const std::vector<Finding> found = scan(model, finer_hz, margins, share);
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

void renew(WorkingSet& set, const std::vector<double>& grid_hz,
           const std::vector<Finding>& findings, const Margins& margins, double share,
           int round, Index ports) {
  const bool inherit = !set.empty();
  for (std::size_t k = 0; k < grid_hz.size(); ++k) {
    const double hz = grid_hz[k];
    auto known = set.find(hz);
    if (known == set.end() && findings[k] == Finding::kClear) continue;
    const double stiffness = margins.stiffness(hz);
    if (known == set.end()) {
      // A peak that turns up late lies among constraints that are already firm.
      const auto next = set.lower_bound(hz);
      double rho = knob("RHO0", 1) * stiffness;
      if (findings[k] == Finding::kOver && inherit && next != set.begin() && next != set.end()) {
        const auto firmness = [&](auto at) { return at->second.rho / margins.stiffness(at->first); };
        rho *= std::max(1.0, knob("INH", 1) * std::min(firmness(next), firmness(std::prev(next))));
      }
      known = set.insert({hz, {rho, 1, MatrixXcd::Zero(ports, ports)}}).first;
    } else {
      GainConstraint& constraint = known->second;
      double factor = std::pow(constraint.balance, knob("GAMMA", 1));
      if (findings[k] == Finding::kOver) factor = std::max(factor * knob("BIAS", 5), knob("OVERMIN", 1));
      factor = std::clamp(factor, knob("DOWN", 0.3), findings[k] == Finding::kOver ? knob("STUCK", 30) : knob("CLEARMAX", 3));
      if (round > knob("CALM", 5)) factor = std::clamp(factor, knob("CDOWN", 0.7), knob("CUP", 4));
      factor = std::max(factor, knob("LEAST", 0.1) * stiffness / constraint.rho);
      constraint.rho *= factor;
      constraint.u /= factor;
    }
    known->second.level = 1 - margins.margin(hz, share);
  }
}

}  // namespace

SplittingResult enforce_by_splitting(Model& model, const ErrorNorm& norm, const Margins& margins,
                                     const Progress& progress) {
  const Layout layout = layout_of(model, norm.shared_weights());
  

  std::vector<double> grid_hz = margins.grid_hz();
  Coefficients x = coefficients_of(model, layout);
  WorkingSet set;
  double share = knob("SHARE", 0.1);

  for (int round = 0;; ++round) {
    std::vector<Finding> findings = scan(model, grid_hz, margins, share);
    const auto over = std::ranges::count(findings, Finding::kOver);
    TRACE("  round %d over %ld of %zu set %zu", round, over, grid_hz.size(), set.size());
    // Near the end, the proof also finds the peaks that lie between the grid's points.
    bool ready = over <= knob("FEW", 3);
    if (model.pulse.residues.empty()) ready = ready && look_between(model, grid_hz, findings, margins, share) == 0 && over == 0;
    if (ready || round == kMostRounds) {
      PassivityProof proof = check_passivity(model);
      TRACE("  proof %d sigma-1 %.2e peaks %zu intervals %ld", proof.passive, proof.sigma_max - 1,
            proof.peaks_hz.size(), proof.intervals);
      if (proof.passive || round == kMostRounds) return {round, std::move(proof)};
      grid_hz.insert(grid_hz.end(), proof.peaks_hz.begin(), proof.peaks_hz.end());
      findings.resize(grid_hz.size(), Finding::kOver);
    }
    if (progress) progress(fmt::format("making it passive: round {}", round + 1));
    if (round >= knob("GROWAT", 3)) share = std::min(knob("GROW", 1.3) * share, knob("CAP", 0.6));
    renew(set, grid_hz, findings, margins, share, round, layout.ports());
    run_splitting_round(layout, norm, std::clamp(static_cast<int>(knob("SR", 3)) * round, 10, 60), set, x);
    model = assemble(layout, x);
  }
}

}  // namespace snpice
