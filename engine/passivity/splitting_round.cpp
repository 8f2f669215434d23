#include "engine/passivity/splitting_round.hpp"

#include <algorithm>
#include <cmath>

#include "engine/core/knob.hpp"
#include "engine/core/parallel.hpp"
#include "engine/linear/normal_solver.hpp"
#include "engine/numerics/anderson.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/numerics/real_view.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr Index kMemory = 8;

/// The two projections. Matrices have a row per entry of S and a column per constraint.
class Projections {
 public:
  Projections(const Layout& layout, const ErrorNorm& norm, const Coefficients& start,
              const std::vector<double>& frequency_hz, VectorXd rho, VectorXd levels)
      : layout_(layout),
        norm_(norm),
        start_(start),
        design_(layout, frequency_hz),
        rho_(std::move(rho)),
        levels_(std::move(levels)),
        start_values_(values(start)) {
    std::vector<double> all_hz = norm.guarded_hz();
    all_hz.insert(all_hz.end(), frequency_hz.begin(), frequency_hz.end());
    solvers_ = factorise(layout, norm, Design(layout, std::move(all_hz)), rho_.cwiseSqrt());
  }

  [[nodiscard]] MatrixXcd values(const Coefficients& x) const {
    MatrixXcd s(layout_.ports() * layout_.ports(), design_.rows());
    parallel_for(std::ssize(x), [&](Index g) {
      const auto& [shape, entries] = layout_.groups[g];
      const MatrixXcd part = design_.times(shape, x[g]);
      for (Index e = 0; e < part.cols(); ++e) {
        s.row(entries[e]) = s.row(layout_.twin(entries[e])) = part.col(e);
      }
    });
    return s;
  }

  [[nodiscard]] MatrixXcd clipped(MatrixXcd v) const {
    const Index ports = layout_.ports();
    parallel_ranges(v.cols(), matrices_per_task(ports), [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) {
        clip_gain(Eigen::Map<MatrixXcd>(v.col(k).data(), ports, ports), levels_(k));
      }
    });
    return v;
  }

  /// The coefficients that balance their change against their distance from `targets`.
  [[nodiscard]] Coefficients refit(const MatrixXcd& targets) const {
    const MatrixXcd pull = (targets - start_values_) * rho_.asDiagonal();
    Coefficients x(start_.size());
    parallel_for(std::ssize(x), [&](Index g) {
      const auto& [shape, entries] = layout_.groups[g];
      MatrixXcd part(pull.cols(), entries.size());
      for (Index e = 0; e < part.cols(); ++e) {
        part.col(e) = 0.5 * (pull.row(entries[e]) + pull.row(layout_.twin(entries[e])));
      }
      x[g] = start_[g] + solvers_[g]->solve(design_.adjoint(shape, part));
      if (norm_.dc) solvers_[g]->pin_dc(x[g], *norm_.dc, entries);
    });
    return x;
  }

 private:
  const Layout& layout_;
  const ErrorNorm& norm_;
  const Coefficients& start_;
  Design design_;
  VectorXd rho_;
  VectorXd levels_;
  MatrixXcd start_values_;
  GroupSolvers solvers_;
};

}  // namespace

Index matrices_per_task(Index ports) {
  return std::max<Index>(1, 2000 / (ports * ports * ports / 4 + 8));
}

void run_splitting_round(const Layout& layout, const ErrorNorm& norm, const Coefficients& start,
                         WorkingSet& set, Coefficients& x) {
  const Index ports = layout.ports();
  std::vector<double> frequency_hz;
  VectorXd rho(set.size());
  VectorXd levels(set.size());
  MatrixXcd v(ports * ports, set.size());  // S + U, the whole state of the iteration.
  for (const auto& [hz, constraint] : set) {
    const auto k = std::ssize(frequency_hz);
    frequency_hz.push_back(hz);
    rho(k) = constraint.rho;
    levels(k) = constraint.level;
    v.col(k) = constraint.u.reshaped();
  }
  const Projections project(layout, norm, start, frequency_hz, rho, levels);
  v += project.values(x);

  // The iteration contracts in the norm that weighs each constraint by its rho.
  const VectorXd scale = rho.cwiseSqrt();
  MatrixXcd state = v * scale.asDiagonal();
  Anderson accelerator(2 * state.size(), static_cast<Index>(knob("MEM", kMemory)));
  const int most_steps = static_cast<int>(knob("STEPS", 20));
  MatrixXcd z;
  VectorXd misses;
  VectorXd first_misses;
  for (int step = 1;; ++step) {
    z = project.clipped(v);
    x = project.refit(2 * z - v);
    MatrixXcd residual = project.values(x) - z;
    misses = residual.colwise().norm();
    if (step == 1) first_misses = misses;
    if (step == most_steps || (misses.array() < 0.5 * (1 - levels.array())).all()) break;
    residual *= (knob("ALPHA", 1.4) * scale).asDiagonal();
    accelerator.advance(real_view(state).reshaped(), real_view(residual).reshaped());
    v = state * scale.cwiseInverse().asDiagonal();
  }
  Index k = 0;
  for (auto& [hz, constraint] : set) {
    constraint.u.reshaped() = v.col(k) - z.col(k);
    constraint.miss = misses(k);
    constraint.earlier_miss = first_misses(k++);
  }
}

}  // namespace snpice
