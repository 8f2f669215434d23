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
      if (!test.under(1 - 0.2 * margin)) {
        findings[k] = Finding::kOver;
      } else if (!margins.in_band(grid_hz[k]) || !test.under(1 - 3 * margin)) {
        findings[k] = Finding::kNear;
      }
    }
  });
  return findings;
}

void renew(WorkingSet& set, const std::vector<double>& grid_hz,
           const std::vector<Finding>& findings, const Margins& margins, double share,
           Index ports) {
  for (std::size_t k = 0; k < grid_hz.size(); ++k) {
    const double hz = grid_hz[k];
    auto known = set.find(hz);
    if (known == set.end() && findings[k] == Finding::kClear) continue;
    const double stiffness = margins.stiffness(hz);
    if (known == set.end()) {
      known =
          set.insert({hz, {knob("RHO0", 1) * stiffness, 1, MatrixXcd::Zero(ports, ports)}}).first;
    } else {
      GainConstraint& constraint = known->second;
      double factor = 1;
      if (findings[k] == Finding::kOver) {
        const bool stuck = constraint.miss > 0.3 * constraint.earlier_miss;
        factor = std::max(stuck ? knob("STUCK", 8) : knob("UP", 2),
                          constraint.u.norm() / knob("THETA", 0.3));
      } else if (constraint.u.isZero(0)) {
        factor = std::max(knob("DOWN", 0.3), 0.1 * stiffness / constraint.rho);
      }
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
  const Coefficients start = coefficients_of(model, layout);

  std::vector<double> grid_hz = margins.grid_hz();
  Coefficients x = start;
  WorkingSet set;
  double share = knob("SHARE", 0.1);

  for (int round = 0;; ++round) {
    std::vector<Finding> findings = scan(model, grid_hz, margins, share);
    const auto over = std::ranges::count(findings, Finding::kOver);
    TRACE("  round %d over %ld of %zu set %zu", round, over, grid_hz.size(), set.size());
    // Near the end, the proof also finds the peaks that lie between the grid's points.
    if (over <= knob("FEW", 3) || round == kMostRounds) {
      PassivityProof proof = check_passivity(model);
      TRACE("  proof %d sigma-1 %.2e peaks %zu intervals %ld", proof.passive, proof.sigma_max - 1,
            proof.peaks_hz.size(), proof.intervals);
      if (proof.passive || round == kMostRounds) return {round, std::move(proof)};
      grid_hz.insert(grid_hz.end(), proof.peaks_hz.begin(), proof.peaks_hz.end());
      findings.resize(grid_hz.size(), Finding::kOver);
    }
    if (progress) progress(fmt::format("making it passive: round {}", round + 1));
    if (round >= knob("GROWAT", 6)) share = std::min(1.3 * share, 1.0);
    renew(set, grid_hz, findings, margins, share, layout.ports());
    run_splitting_round(layout, norm, start, set, x);
    model = assemble(layout, x);
  }
}

}  // namespace snpice
