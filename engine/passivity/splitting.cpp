#include "engine/passivity/splitting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/core/knob.hpp"
#include "engine/core/parallel.hpp"
#include "engine/linear/normal_solver.hpp"
#include "engine/model/response.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/passivity/margins.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kMostRounds = 40;
constexpr double kRelaxation = 1.6;

/// Matrices per task, so that a task outweighs the start of a thread.
Index grain(Index ports) { return std::max<Index>(1, 4000 / (ports * ports * ports / 4 + 8)); }

/// One frequency of the working set.
struct Constraint {
  double rho = 0;
  double level = 1;
  MatrixXcd u;  ///< The multiplier over rho.
  bool clipped = false;
};
using WorkingSet = std::map<double, Constraint>;

/// The iteration on one working set, with its factorisations.
class Round {
 public:
  Round(const Layout& layout, const ErrorNorm& norm, const Coefficients& start, WorkingSet& set)
      : layout_(layout),
        norm_(norm),
        start_(start),
        design_(layout, frequencies(set)),
        rho_(std::ssize(set)),
        solvers_(start.size()),
        start_values_(start.size()),
        values_(layout.ports() * layout.ports(), std::ssize(set)) {
    for (auto& [hz, constraint] : set) {
      rho_(std::ssize(constraints_)) = constraint.rho;
      constraints_.push_back(&constraint);
    }
    std::vector<double> all_hz = norm.guarded_hz();
    for (const auto& [hz, constraint] : set) all_hz.push_back(hz);
    const Design all(layout, std::move(all_hz));
    parallel_for(std::ssize(solvers_), [&](Index g) {
      const auto& [shape, entries] = layout.groups[g];
      VectorXd weights(all.rows());
      weights << norm.guarded_weights(entries.front()), rho_.cwiseSqrt();
      solvers_[g] = NormalSolver(all, shape, weights, norm.hold());
      start_values_[g] = design_.times(shape, start[g]);
    });
  }

  void iterate(Coefficients& x, int steps) {
    parallel_for(std::ssize(x), [&](Index g) { evaluate(g, x[g]); });
    clipped_ = values_;
    for (int step = 0; step < steps; ++step) {
      // The multipliers come from the round before, so the first step only recovers Z.
      clip(step > 0);
      parallel_for(std::ssize(x), [&](Index g) {
        x[g] = refit(g);
        evaluate(g, x[g]);
      });
    }
  }

 private:
  static std::vector<double> frequencies(const WorkingSet& set) {
    std::vector<double> hz;
    hz.reserve(set.size());
    for (const auto& item : set) hz.push_back(item.first);
    return hz;
  }

  void evaluate(Index g, const MatrixXd& x) {
    const auto& [shape, entries] = layout_.groups[g];
    const MatrixXcd values = design_.times(shape, x);
    for (Index k = 0; k < values.rows(); ++k) {
      for (Index e = 0; e < values.cols(); ++e) {
        values_(entries[e], k) = values_(layout_.twin(entries[e]), k) = values(k, e);
      }
    }
  }

  /// Updates Z and U, and leaves the next targets, Z - U, in `values_`.
  void clip(bool relax) {
    const Index ports = layout_.ports();
    const double alpha = relax ? kRelaxation : 1;
    parallel_ranges(values_.cols(), grain(ports), [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) {
        Constraint& constraint = *constraints_[k];
        Eigen::Map<MatrixXcd> s(values_.col(k).data(), ports, ports);
        Eigen::Map<MatrixXcd> z(clipped_.col(k).data(), ports, ports);
        constraint.u += alpha * s + (1 - alpha) * z;
        z = constraint.u;
        constraint.clipped = clip_gain(z, constraint.level);
        constraint.u -= z;
        s = z - constraint.u;
      }
    });
  }

  [[nodiscard]] MatrixXd refit(Index g) const {
    const auto& [shape, entries] = layout_.groups[g];
    MatrixXcd pull = -start_values_[g];
    for (Index k = 0; k < pull.rows(); ++k) {
      for (Index e = 0; e < pull.cols(); ++e) {
        const Complex both = values_(entries[e], k) + values_(layout_.twin(entries[e]), k);
        pull(k, e) = rho_(k) * (pull(k, e) + 0.5 * both);
      }
    }
    MatrixXd x = start_[g] + solvers_[g].solve(design_.adjoint(shape, pull));
    if (norm_.dc) solvers_[g].pin_dc(x, *norm_.dc, entries);
    return x;
  }

  const Layout& layout_;
  const ErrorNorm& norm_;
  const Coefficients& start_;
  Design design_;
  VectorXd rho_;
  std::vector<Constraint*> constraints_;
  std::vector<NormalSolver> solvers_;
  std::vector<MatrixXcd> start_values_;
  MatrixXcd values_;
  MatrixXcd clipped_;
};

/// What a scan found at one frequency.
enum class Finding : std::uint8_t { kClear, kNear, kOver };

std::vector<Finding> scan(const Model& model, const std::vector<double>& grid_hz,
                          const Margins& margins, double share) {
  const Response response(model);
  const Index ports = model.ports();
  std::vector<Finding> findings(grid_hz.size(), Finding::kClear);
  parallel_ranges(std::ssize(grid_hz), 4 * grain(ports), [&](Index begin, Index end) {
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
      Constraint& constraint = known->second;
      double factor = 1;
      if (findings[k] == Finding::kOver) {
        factor = std::max(knob("UP", 3), constraint.u.norm() / knob("THETA", 0.3));
      } else if (!constraint.clipped) {
        factor = std::max(knob("DOWN", 0.3), 0.1 * stiffness / constraint.rho);
      }
      constraint.rho *= factor;
      constraint.u /= factor;
    }
    known->second.level = 1 - margins.margin(hz, share);
  }
}

}  // namespace

SplittingResult enforce_by_splitting(Model& model, const ErrorNorm& norm,
                                     const Progress& progress) {
  const Layout layout = layout_of(model, norm.shared_weights());
  const Coefficients start = coefficients_of(model, layout);
  const Margins margins(model, norm);
  std::vector<double> grid_hz = margins.grid_hz();
  Coefficients x = start;
  WorkingSet set;
  double share = knob("SHARE", 0.1);

  for (int round = 0;; ++round) {
    std::vector<Finding> findings = scan(model, grid_hz, margins, share);
    const auto over = std::ranges::count(findings, Finding::kOver);
    TRACE("  round %d over %ld of %zu set %zu", round, over, grid_hz.size(), set.size());
    if (over == 0 || round == kMostRounds) {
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
    Round(layout, norm, start, set).iterate(x, static_cast<int>(knob("STEPS", 15)));
    model = assemble(layout, x);
  }
}

}  // namespace snpice
