// The data as every fitting stage sees it, and the linear step that they all end with: the residues
// for given poles and delays.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "engine/data/network_data.hpp"
#include "engine/linear/error_norm.hpp"
#include "engine/linear/layout.hpp"

namespace snpice {

struct FitProblem {
  /// `reciprocal` averages each entry with its transpose and fits the pair once.
  FitProblem(const NetworkData& data, ErrorNorm norm, bool reciprocal);

  std::vector<double> reference_ohms;
  bool reciprocal;
  ErrorNorm norm;
  std::vector<Eigen::Index> entries;  ///< The distinct ones, in the order of a layout's groups.
  /// A row per frequency of norm.guarded_hz(), and a column for each of `entries`.
  Eigen::MatrixXcd values;

  [[nodiscard]] Eigen::Index points() const { return std::ssize(norm.frequency_hz); }

  /// The layout with these poles and one of `shapes` for each of `entries`.
  [[nodiscard]] Layout layout(std::vector<Complex> poles, const std::vector<Shape>& shapes) const;

  /// The layout of a model without delays.
  [[nodiscard]] Layout plain_layout(std::vector<Complex> poles) const;
};

struct ResidueFit {
  Layout layout;
  Coefficients coefficients;
  Eigen::MatrixXcd residual;  ///< Weighted, at the samples; a column per entry of the problem.
  Eigen::VectorXd errors;     ///< The RMS of each column.

  [[nodiscard]] double error() const { return errors.maxCoeff(); }
  [[nodiscard]] Model model() const { return assemble(layout, coefficients); }
};

/// The least-squares fit of `layout` in the problem's norm, exact at a DC point that it keeps.
ResidueFit fit_residues(const FitProblem& problem, Layout layout);

}  // namespace snpice
