#include "engine/passivity/splitting_round.hpp"

#include <algorithm>
#include <cmath>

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
constexpr double kOverRelaxation = 1.4;

/// The two projections. Matrices have a row per entry of S and a column per constraint.
class Projections {
 public:
  Projections(const Layout& layout, const ErrorNorm& norm, const std::vector<double>& frequency_hz,
              VectorXd rho, VectorXd levels)
      : layout_(layout),
        norm_(norm),

        design_(layout, frequency_hz),
        rho_(std::move(rho)),
        levels_(std::move(levels)) {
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

  /// Moves `x` as the least-squares fit does when its targets move by `shift`. A fit from scratch
  /// would have rounding errors far above the margins, where weights and rho span many decades.
  void follow(const MatrixXcd& shift, Coefficients& x) const {
    const MatrixXcd pull = shift * rho_.asDiagonal();
    parallel_for(std::ssize(x), [&](Index g) {
      const auto& [shape, entries] = layout_.groups[g];
      MatrixXcd part(pull.cols(), entries.size());
      for (Index e = 0; e < part.cols(); ++e) {
        part.col(e) = 0.5 * (pull.row(entries[e]) + pull.row(layout_.twin(entries[e])));
      }
      x[g] += solvers_[g]->solve(design_.adjoint(shape, part));
      if (norm_.dc) solvers_[g]->pin_dc(x[g], *norm_.dc, entries);
    });
  }

 private:
  const Layout& layout_;
  const ErrorNorm& norm_;

  Design design_;
  VectorXd rho_;
  VectorXd levels_;

  GroupSolvers solvers_;
};

}  // namespace

Index matrices_per_task(Index ports) {
  return std::max<Index>(1, 2000 / (ports * ports * ports / 4 + 8));
}

void run_splitting_round(const Layout& layout, const ErrorNorm& norm, int most_steps,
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
  const Projections project(layout, norm, frequency_hz, rho, levels);
  MatrixXcd targets = project.values(x) - v;  // Those for which x is the fit.
  v = targets + 2 * v;

  // The iteration contracts in the norm that weighs each constraint by its rho.
  const VectorXd scale = rho.cwiseSqrt();
  MatrixXcd state = v * scale.asDiagonal();
  Anderson accelerator(2 * state.size(), kMemory);

  MatrixXcd z;
  MatrixXcd early_z;
  MatrixXcd early_u;
  for (int step = 1;; ++step) {
    z = project.clipped(v);
    project.follow(2 * z - v - targets, x);
    targets = 2 * z - v;
    MatrixXcd residual = project.values(x) - z;
    // The first steps of a round answer its new rho, and say little of the balance.
    if (step == 1 || step == 3) {
      early_z = z;
      early_u = v - z;
    }
    const VectorXd misses = residual.colwise().norm();
    if (step == most_steps || (misses.array() < 0.5 * (1 - levels.array())).all()) {
      v += residual;
      break;
    }
    residual *= (kOverRelaxation * scale).asDiagonal();
    accelerator.advance(real_view(state).reshaped(), real_view(residual).reshaped());
    v = state * scale.cwiseInverse().asDiagonal();
  }
  Index k = 0;
  for (auto& [hz, constraint] : set) {
    constraint.u.reshaped() = v.col(k) - z.col(k);
    constraint.balance = (constraint.u.reshaped() - early_u.col(k)).norm() /
                         ((z.col(k) - early_z.col(k)).norm() + 1e-100);
    ++k;
  }
}

}  // namespace snpice
