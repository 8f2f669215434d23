// The frequency-domain quality figures of IEEE 370-2020, in percent. Over the K samples,
//
//   passivity   = 100 (1 - mean of max(0, |S| - 1.00001) / 0.1),   |S| the largest singular value
//   reciprocity = 100 (1 - mean of max(0, r - 1e-6) / 0.1),        r the mean |S_ij - S_ji|, i != j
//
// and neither is below 0. Causal responses turn clockwise as frequency rises. With t_k the cross
// product of two successive steps of an entry, positive for a clockwise turn,
//
//   causality   = 100 (sum of positive t_k) / (sum of |t_k|),      for the worst entry.
//
// Causality is the roughest of the three: noise on a small entry, or a coarse frequency step,
// lowers it for data that is causal.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <string_view>

#include "engine/data/network_data.hpp"

namespace snpice {

enum class Grade : std::uint8_t { kGood, kAcceptable, kInconclusive, kPoor };

/// "good", "acceptable", "inconclusive" or "poor".
std::string_view to_string(Grade grade);

struct QualityFigure {
  double percent = 100;
  Grade grade = Grade::kGood;
  /// Passivity: the largest singular value. Reciprocity: the largest |S_ij - S_ji|.
  /// Causality: the share, from 0 to 1, of the entry's turning that is in its worst wrong turn.
  double worst = 0;
  double worst_hz = 0;
  Eigen::Index row = 0;  ///< The worst entry, counted from 0. Passivity has none.
  Eigen::Index column = 0;
};

struct Quality {
  QualityFigure passivity;
  QualityFigure reciprocity;
  QualityFigure causality;
};

/// `data` must have a sample. What cannot be judged, as a one-port's reciprocity, is 100.
Quality grade_quality(const NetworkData& data);

}  // namespace snpice
