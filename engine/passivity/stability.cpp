#include "engine/passivity/stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/core/work.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/passivity/enforcement_grid.hpp"
#include "engine/passivity/perturbation.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::VectorXd;

constexpr int kMostStabilityRounds = 60;  ///< For one scaling.
constexpr int kMostScalings = 4;
constexpr int kGridRefinement = 3;  ///< Nothing is proved, so the grid is finer than enforcement's.
/// Cuts aim this far under a limit. It grows with the rounds, which ends them.
constexpr double kFirstMargin = 1e-3;
constexpr double kEdgeShare = 0.05;  ///< Of the samples: those that say how the band ends.
/// Where the data is itself unstable or lossless, a model may be more so by this factor, which is
/// its own error.
constexpr double kUnstableSlack = 1.03;

/// The D that gives D s inv(D) the least Frobenius norm (Osborne). For a two-port that is the best.
VectorXd balancing(const MatrixXcd& s) {
  // A one-way network would have no such D.
  Eigen::MatrixXd power = s.cwiseAbs2().array() + 1e-8;
  power.diagonal().setZero();
  VectorXd squares = VectorXd::Ones(s.rows());
  for (int sweep = 0; sweep < 6 && s.rows() > 1; ++sweep) {
    for (Index i = 0; i < s.rows(); ++i)
      squares(i) = std::sqrt(power.col(i).dot(squares) / power.row(i).dot(squares.cwiseInverse()));
  }
  return squares.cwiseSqrt();
}

MatrixXcd scaled_by(const VectorXd& d, const MatrixXcd& s) {
  return d.asDiagonal() * s * d.cwiseInverse().asDiagonal();
}

/// The size of each reflection, and last the norm scaled by `d`.
VectorXd measures(const MatrixXcd& s, const VectorXd& d) {
  VectorXd values(s.rows() + 1);
  values << s.diagonal().cwiseAbs(), gain(scaled_by(d, s));
  return values;
}

/// The most that the measures may be.
class Limits {
 public:
  explicit Limits(const NetworkData& data)
      : hz_(data.frequency_hz), seen_(data.ports() + 1, data.points()) {
    for (Index k = 0; k < data.points(); ++k)
      seen_.col(k) = measures(data.s(k), balancing(data.s(k)));
    seen_ = (seen_ > 1 - kFirstMargin * kFirstMargin * 10).select(kUnstableSlack * seen_, 1);
  }

  [[nodiscard]] bool in_band(double hz) const { return hz >= hz_.front() && hz <= hz_.back(); }

  [[nodiscard]] Eigen::ArrayXd at(double hz) const {
    const Index points = seen_.cols();
    const Index reach = 1 + std::lround(kEdgeShare * static_cast<double>(points));
    const Index k = std::ranges::lower_bound(hz_, hz) - hz_.begin();
    const Index first = std::max<Index>(k - reach, 0);
    const Eigen::ArrayXd near =
        seen_.middleCols(first, std::min(k + reach, points) - first).rowwise().maxCoeff();
    return in_band(hz) ? near : (near > 1).select(seen_.rowwise().maxCoeff(), near);
  }

 private:
  const std::vector<double>& hz_;
  Eigen::ArrayXXd seen_;
};

/// The cut that holds measure `row` of `s` under `bound`.
Cut cut_of(const MatrixXcd& s, const VectorXd& d, Index row, double hz, double bound) {
  if (row < s.rows()) {
    const Eigen::VectorXcd port = Eigen::VectorXcd::Unit(s.rows(), row);
    return {hz, port * (s(row, row) / std::abs(s(row, row))), port, bound};
  }
  const auto parts = svd(scaled_by(d, s));
  return {hz, d.asDiagonal() * parts.u.col(0), d.cwiseInverse().asDiagonal() * parts.v.col(0),
          bound};
}

/// The frequencies that are looked at, each with its limits and its scaling.
struct Watch {
  std::vector<double> grid_hz;
  Eigen::ArrayXXd bounds;
  Eigen::MatrixXd scalings;

  /// By how much each measure is over its limit. A DC point that is held is as it must be.
  [[nodiscard]] Eigen::ArrayXXd overshoots(const NetworkData& samples, bool dc_held) const {
    Eigen::ArrayXXd over = -bounds;
    for (Index k = dc_held ? 1 : 0; k < over.cols(); ++k)
      over.col(k) += measures(samples.s(k), scalings.col(k)).array();
    return over;
  }

  void rescale(const NetworkData& samples) {
    for (Index k = 0; k < samples.points(); ++k) scalings.col(k) = balancing(samples.s(k));
  }

  /// A cut at each peak over a limit, and some on its flanks.
  [[nodiscard]] std::vector<Cut> cuts(const NetworkData& samples, const Eigen::ArrayXXd& over,
                                      double margin) const {
    std::vector<Cut> found;
    for (Index k = 0; k < over.cols(); ++k) {
      for (Index row = 0; row < over.rows(); ++row) {
        const bool peak = over(row, k) >= std::max(over(row, std::max<Index>(k - 1, 0)),
                                                   over(row, std::min(k + 1, over.cols() - 1)));
        if (over(row, k) > 0 && (peak || k % (2 * kGridRefinement) == 0)) {
          found.push_back(
              cut_of(samples.s(k), scalings.col(k), row, grid_hz[k], bounds(row, k) - margin));
        }
      }
    }
    return found;
  }
};

/// The first scaling is the model's own in the band, and outside it that of the band's edge.
Watch watch_for(const Model& model, const NetworkData& data, const ErrorNorm& norm) {
  const std::vector<double> coarse = EnforcementGrid(model, norm).frequency_hz();
  Watch watch{{}, {}, {}};
  for (std::size_t k = 0; k + 1 < coarse.size(); ++k) {
    for (int part = 0; part < kGridRefinement; ++part)
      watch.grid_hz.push_back(
          std::lerp(coarse[k], coarse[k + 1], static_cast<double>(part) / kGridRefinement));
  }
  watch.grid_hz.push_back(coarse.back());
  const Limits limits(data);
  const Response response(model);
  watch.bounds.resize(data.ports() + 1, std::ssize(watch.grid_hz));
  watch.scalings.resize(data.ports(), watch.bounds.cols());
  for (Index k = 0; const double hz : watch.grid_hz) {
    watch.bounds.col(k) = limits.at(hz);
    watch.scalings.col(k++) =
        balancing(response.at(std::clamp(hz, data.frequency_hz.front(), data.frequency_hz.back())));
  }
  return watch;
}

double factorising_cost(const Model& model, const ErrorNorm& norm) {
  double cost = 0;
  for (const Group& group : layout_of(model, norm.classes).groups) {
    const auto unknowns = static_cast<double>(group.shape.unknowns());
    cost += 8 * (norm.count() + unknowns) * unknowns * unknowns;
  }
  return cost;
}

/// The dual problem takes the cube of the cuts, so an even choice of the new ones must do.
void add_affordable(std::vector<Cut> more, std::vector<Cut>& cuts) {
  const double affordable =
      std::cbrt(WorkBudget::left() / (kElementCost * kMostStabilityRounds)) + kElementCost;
  const auto stride = 1 + static_cast<std::size_t>(static_cast<double>(more.size()) / affordable);
  for (std::size_t n = 0; n < more.size(); n += stride) cuts.push_back(std::move(more[n]));
}

}  // namespace

StabilityReport limit_instability(Model& model, const NetworkData& data, const ErrorNorm& norm,
                                  const Progress& progress, bool only_look) {
  const double factorising = factorising_cost(model, norm);
  only_look |= factorising > WorkBudget::left();
  Watch watch = watch_for(model, data, norm);
  const Model fitted = model;
  std::optional<Perturbation> perturbation;
  StabilityReport report;
  std::vector<Cut> cuts;
  std::optional<WorkBudget> share;
  for (int scaling = 0; scaling < kMostScalings; ++scaling) {
    // Later scalings only lessen the change, and must leave work for other attempts.
    if (scaling == 1) share.emplace(WorkBudget::left() / kMostScalings);
    Model trial = fitted;
    // Cuts on the reflections hold under any scaling.
    std::erase_if(cuts, [](const Cut& cut) { return (cut.v.array() != 0.0).count() > 1; });
    for (int round = 0;; ++round, ++report.rounds) {
      const NetworkData samples = sample(trial, watch.grid_hz);
      WorkBudget::spend(kElementCost * kElementCost * kElementCost *
                        static_cast<double>(samples.samples.size()));
      const Eigen::ArrayXXd over = watch.overshoots(samples, norm.dc.has_value());
      Index worst = 0;
      const double overshoot = std::max(over.colwise().maxCoeff().maxCoeff(&worst), 0.0);
      if (overshoot == 0 || round == kMostStabilityRounds || only_look || WorkBudget::is_spent()) {
        if (overshoot > 0 && scaling > 0) return report;
        model = std::move(trial);
        report = {report.rounds, overshoot, watch.grid_hz[worst]};
        if (round == 0 || overshoot > 0) return report;
        // The model meets its limits under its own best scaling too, so the next change is no
        // larger.
        watch.rescale(samples);
        break;
      }
      if (progress) progress(fmt::format("keeping it stable: round {}", report.rounds + 1));
      drop_idle(cuts);
      add_affordable(watch.cuts(samples, over, kFirstMargin * (1 + 0.3 * round)), cuts);
      if (!perturbation) {
        WorkBudget::spend(factorising);
        perturbation.emplace(fitted, norm, FitOptions{});
      }
      trial = perturbation->satisfy(fitted, cuts);
    }
  }
  return report;
}

}  // namespace snpice
