#include "engine/passivity/splitting_round.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "engine/core/parallel.hpp"
#include "engine/core/work.hpp"
#include "engine/linear/normal_solver.hpp"
#include "engine/numerics/anderson.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/numerics/products.hpp"
#include "engine/numerics/real_view.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr Index kMemory = 8;
constexpr double kOverRelaxation = 1.4;

/// Entries of one group that make one task.
struct Batch {
  Index group;
  Index first;   ///< In the group.
  Index column;  ///< In the round's matrices.
  Index count;

  template <class Matrix>
  auto of(Matrix& whole) const {
    return whole.middleCols(column, count);
  }
};

template <class Field>
VectorXd listed(const WorkingSet& set, const Field& field) {
  VectorXd values(set.size());
  std::ranges::transform(set, values.begin(), field);
  return values;
}

/// Matrices have a row per constraint and a column per entry of the layout.
class Round {
 public:
  Round(const Layout& layout, const ErrorNorm& norm, WorkingSet& set, Coefficients& x)
      : layout_(layout),
        norm_(norm),
        x_(x),
        frequency_hz_(listed(set, [](const auto& item) { return item.first; })),
        rho_(listed(set, [](const auto& item) { return item.second.rho; })),
        levels_(listed(set, [](const auto& item) { return item.second.level; })),
        scale_(rho_.cwiseSqrt()),
        design_(layout, {frequency_hz_.begin(), frequency_hz_.end()}) {
    std::vector<double> all_hz = norm.guarded_hz();
    all_hz.insert(all_hz.end(), frequency_hz_.begin(), frequency_hz_.end());
    WorkBudget::spend(2 * fitting_cost(layout, std::ssize(all_hz)));
    solvers_ = factorise(layout, norm, Design(layout, std::move(all_hz)), scale_);
    for (auto& item : set) constraints_.push_back(&item.second);
    list_batches();

    for (MatrixXcd* matrix : {&v_, &z_, &targets_, &state_, &residual_}) {
      matrix->resize(rho_.size(), std::ssize(entries_));
    }
    squared_misses_.resize(rho_.size(), std::ssize(batches_));
    for_each_constraint([&](Index k) { store(constraints_[k]->u, k, v_); });
    for_each_batch([&](const Batch& batch) {
      const MatrixXcd s = values(batch);
      batch.of(targets_) = s - batch.of(v_);
      batch.of(v_) += s;
      batch.of(state_) = batch.of(v_);
      rescale(batch, state_, 1);
    });
  }

  void run(int most_steps) {
    Anderson accelerator(2 * state_.size(), kMemory);
    for (int step = 1;; ++step) {
      const auto per_value =
          static_cast<double>(layout_.ports()) + order(layout_.poles) / 8.0 + 2 * kElementCost;
      WorkBudget::spend(4 * kElementCost * per_value * static_cast<double>(v_.size()));
      for_each_constraint([&](Index k) { clip(k); });
      parallel_for(std::ssize(batches_), [&](Index b) { refit(b); });
      // The first steps of a round answer its new rho, and say little of the balance.
      if (step == 1 || step == 3) {
        early_z_ = z_;
        early_v_ = v_;
      }
      const Eigen::ArrayXd misses = squared_misses_.rowwise().sum().cwiseSqrt();
      if (step == most_steps || (misses < 0.5 * (1 - levels_.array())).all()) break;
      accelerator.advance(real_view(state_).reshaped(), real_view(residual_).reshaped());
      for_each_batch([&](const Batch& batch) {
        batch.of(v_) = batch.of(state_);
        unscale(batch, v_, 1);
      });
    }
    for_each_batch([&](const Batch& batch) {
      unscale(batch, residual_, kOverRelaxation);
      batch.of(v_) += batch.of(residual_) - batch.of(z_);  // Now U alone.
      batch.of(early_v_) += -batch.of(early_z_) - batch.of(v_);
      batch.of(early_z_) -= batch.of(z_);
    });
    for_each_constraint([&](Index k) {
      constraints_[k]->u = matrix_at(k, v_);
      constraints_[k]->balance =
          matrix_at(k, early_v_).norm() / (matrix_at(k, early_z_).norm() + 1e-100);
    });
  }

 private:
  void list_batches() {
    for (Index g = 0; g < std::ssize(layout_.groups); ++g) {
      const auto& entries = layout_.groups[g].entries;
      constexpr Index kMostEntries = 64;
      for (Index first = 0; first < std::ssize(entries); first += kMostEntries) {
        batches_.push_back({g, first, std::ssize(entries_) + first,
                            std::min(kMostEntries, std::ssize(entries) - first)});
      }
      for (const Index entry : entries) entries_.emplace_back(entry, layout_.twin(entry));
    }
  }

  template <class Action>
  void for_each_batch(const Action& action) {
    parallel_for(std::ssize(batches_), [&](Index b) { action(batches_[b]); });
  }

  template <class Action>
  void for_each_constraint(const Action& action) {
    parallel_for(rho_.size(), matrices_per_task(layout_.ports()), action);
  }

  [[nodiscard]] MatrixXcd matrix_at(Index k, const MatrixXcd& whole) const {
    MatrixXcd s(layout_.ports(), layout_.ports());
    for (Index e = 0; const auto& [entry, twin] : entries_) s(entry) = s(twin) = whole(k, e++);
    return s;
  }

  void store(const MatrixXcd& s, Index k, MatrixXcd& whole) const {
    for (Index e = 0; const auto& [entry, twin] : entries_) {
      whole(k, e++) = 0.5 * (s(entry) + s(twin));
    }
  }

  /// The entries of S that a column stands for.
  [[nodiscard]] double multiplicity(Index column) const {
    return entries_[column].first == entries_[column].second ? 1 : 2;
  }

  /// The iteration contracts in the norm that weighs each constraint by its rho.
  void rescale(const Batch& batch, MatrixXcd& whole, double factor) const {
    for (Index e = batch.column; e < batch.column + batch.count; ++e) {
      scale_rows(whole.col(e), factor * std::sqrt(multiplicity(e)) * scale_);
    }
  }

  void unscale(const Batch& batch, MatrixXcd& whole, double factor) const {
    const VectorXd inverse = scale_.cwiseInverse() / factor;
    for (Index e = batch.column; e < batch.column + batch.count; ++e) {
      scale_rows(whole.col(e), inverse * (1 / std::sqrt(multiplicity(e))));
    }
  }

  [[nodiscard]] MatrixXcd values(const Batch& batch) const {
    return design_.times(layout_.groups[batch.group].shape,
                         x_[batch.group].middleCols(batch.first, batch.count));
  }

  void clip(Index k) {
    MatrixXcd s = matrix_at(k, v_);
    clip_gain(s, levels_(k));
    store(s, k, z_);
  }

  /// Moves x as the least-squares fit does when its targets move to 2 Z - V. A fit from scratch
  /// would have rounding errors far above the margins, where weights and rho span many decades.
  void refit(Index b) {
    const Batch& batch = batches_[b];
    const auto& [shape, entries, weight_class] = layout_.groups[batch.group];
    const NormalSolver& solver = *solvers_[batch.group];
    MatrixXcd pull = 2 * batch.of(z_) - batch.of(v_) - batch.of(targets_);
    batch.of(targets_) += pull;
    scale_rows(pull, rho_);
    auto x = x_[batch.group].middleCols(batch.first, batch.count);
    MatrixXd moved = x + solver.solve(design_.adjoint(shape, pull));
    if (norm_.dc) solver.pin_dc(moved, *norm_.dc, std::span(entries).subspan(batch.first));
    x = moved;
    batch.of(residual_) = values(batch) - batch.of(z_);
    squared_misses_.col(b).setZero();
    for (Index e = batch.column; e < batch.column + batch.count; ++e) {
      squared_misses_.col(b) += multiplicity(e) * residual_.col(e).cwiseAbs2();
    }
    rescale(batch, residual_, kOverRelaxation);
  }

  const Layout& layout_;
  const ErrorNorm& norm_;
  Coefficients& x_;
  VectorXd frequency_hz_;
  VectorXd rho_;
  VectorXd levels_;
  VectorXd scale_;
  Design design_;
  GroupSolvers solvers_;
  std::vector<GainConstraint*> constraints_;
  std::vector<std::pair<Index, Index>> entries_;  ///< With their twins.
  std::vector<Batch> batches_;

  MatrixXcd v_;  ///< S + U, the whole state of the iteration.
  MatrixXcd z_;
  MatrixXcd targets_;   ///< Those for which x is the fit.
  MatrixXcd state_;     ///< V, rescaled.
  MatrixXcd residual_;  ///< S - Z, rescaled and over-relaxed.
  MatrixXcd early_v_;
  MatrixXcd early_z_;
  MatrixXd squared_misses_;  ///< Of S - Z; a column per batch.
};

}  // namespace

Index matrices_per_task(Index ports) {
  return std::max<Index>(2, 1000 / (ports * ports * ports / 4 + 8));
}

void run_splitting_round(const Layout& layout, const ErrorNorm& norm, int most_steps,
                         WorkingSet& set, Coefficients& x) {
  Round(layout, norm, set, x).run(most_steps);
}

}  // namespace snpice
