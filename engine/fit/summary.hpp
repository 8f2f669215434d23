#pragma once

#include <string>
#include <vector>

#include "engine/model/model.hpp"

namespace snpice {

/// How a fit went. Errors are the RMS over the data's samples of the worst entry of S.
struct FitSummary {
  int points = 0;
  double lowest_hz = 0;
  double highest_hz = 0;
  double turns = 0;  ///< Smith-chart turns of the busiest entry.
  double tol = 0;
  double rms_error = 0;
  double rms_error_before = 0;  ///< Before passivity enforcement.
  double sigma_max = 0;         ///< Largest singular value found, DC to infinity.
  double sigma_max_before = 0;
  bool passive = false;  ///< Proved.
  bool reciprocal = false;
  int enforcement_rounds = 0;
  double fit_seconds = 0;
  double enforcement_seconds = 0;
  std::vector<std::string> warnings;  ///< The reader's too. Whole sentences, for the user.

  bool operator==(const FitSummary&) const = default;
};

/// A model with the account of its fit: what a model file holds.
struct FittedModel {
  Model model;
  FitSummary summary;

  bool operator==(const FittedModel&) const = default;
};

/// One line: "4 ports, order 62, RMS error 8.1e-04, passive, 0.31 s".
std::string brief_report(const FittedModel& fitted);

}  // namespace snpice
