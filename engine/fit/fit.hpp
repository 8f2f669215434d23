#pragma once

#include "engine/core/types.hpp"
#include "engine/data/network_data.hpp"
#include "engine/fit/options.hpp"
#include "engine/fit/summary.hpp"

namespace snpice {

/// Fits `data` and makes the result passive. The same input gives the same model on every run.
/// Throws OptionError for bad options, and Error for a fit worse than `options.max_error`.
/// `before_enforcement`, where given, receives the model as it was fitted.
FittedModel fit(const NetworkData& data, const FitOptions& options = {},
                const Progress& progress = {}, Model* before_enforcement = nullptr);

}  // namespace snpice
