// Makes a model passive by the method that the options name. It always ends passive.
#pragma once

#include "engine/core/types.hpp"
#include "engine/linear/error_norm.hpp"
#include "engine/model/model.hpp"
#include "engine/options/options.hpp"
#include "engine/passivity/check.hpp"

namespace snpice {

/// Constants whose gain is over 1 by less are lossless but for rounding, and are scaled down.
inline constexpr double kConstantsRounding = 1e-6;

struct EnforcementReport {
  double sigma_max_before = 0;
  int rounds = 0;
  bool stalled = false;  ///< The method that was asked for did not finish, and the default did.
  PassivityProof proof;  ///< Of the result.
};

/// Changes `model` as little as it can in `norm`, and keeps `norm.dc` to within kLeastMargin.
/// With `taper`, it first tries the quicker way of taper.hpp.
EnforcementReport enforce_passivity(Model& model, ErrorNorm norm, const FitOptions& options = {},
                                    const Progress& progress = {}, bool taper = false);

}  // namespace snpice
