// The data as every fitting stage sees it, and the linear step that they all end with: the residues
// for given poles and delays.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "engine/data/network_data.hpp"
#include "engine/linear/error_norm.hpp"
#include "engine/linear/layout.hpp"

namespace snpice {

struct FitTargets {
  /// `reciprocal` averages each entry with its transpose and fits the pair once. `chosen` keeps
  /// only those of the entries.
  FitTargets(const NetworkData& data, ErrorNorm norm, bool reciprocal,
             std::vector<Eigen::Index> chosen = {});

  std::vector<double> reference_ohms;
  bool reciprocal;
  ErrorNorm norm;
  std::vector<Eigen::Index> entries;  ///< The distinct ones, in the order of a layout's groups.
  /// A row per frequency of norm.guarded_hz(), and a column for each of `entries`.
  Eigen::MatrixXcd values;

  [[nodiscard]] Eigen::Index points() const { return std::ssize(norm.frequency_hz); }

  /// Column `e` of `values` or of a residual, from the first sample to the last.
  [[nodiscard]] auto in_band(const Eigen::MatrixXcd& columns, Eigen::Index e) const {
    return columns.col(e).segment(norm.first_sample, points() - norm.first_sample);
  }

  /// The layout with these poles and one of `shapes` for each of `entries`.
  [[nodiscard]] Layout layout(std::vector<Complex> poles, const std::vector<Shape>& shapes) const;

  /// The layout of a model without delays.
  [[nodiscard]] Layout rational_layout(std::vector<Complex> poles) const;
};

struct ResidueFit {
  ErrorNorm norm;  ///< That it was fitted in, and is to be made passive in.
  Layout layout;
  Coefficients coefficients;
  Eigen::MatrixXcd residual;  ///< Weighted, at the samples; a column per entry of the targets.
  Eigen::VectorXd errors;     ///< The RMS of each column.

  [[nodiscard]] double error() const { return errors.maxCoeff(); }
  /// Per class, the worst entry's RMS error around each point, under other `weights`.
  [[nodiscard]] Eigen::ArrayXXd local_errors(const Eigen::ArrayXXd& weights) const;
  /// The RMS of each column, under other weights for the same classes.
  [[nodiscard]] Eigen::VectorXd errors_under(const Eigen::ArrayXXd& weights) const;
  [[nodiscard]] Model model() const { return assemble(layout, coefficients); }
};

/// The least-squares fit of `layout`, exact at a DC point that is kept. `norm` may differ from the
/// targets' in its weights and its accuracy, but not in its classes.
ResidueFit fit_residues(const FitTargets& targets, const ErrorNorm& norm, Layout layout);

/// The ErrorNorm::accuracy for a fit that aims at `goal` and has got to `error`: a little under
/// that error, but never so far above the goal that the price of gain out of band adds to it.
double expected_accuracy(double goal, double error);

}  // namespace snpice
