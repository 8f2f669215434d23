#pragma once

#include "engine/core/types.hpp"
#include "engine/data/network_data.hpp"
#include "engine/fit/options.hpp"
#include "engine/fit/summary.hpp"

namespace snpice {

struct Transients;

/// Fits `data` and makes the result passive. The same input gives the same model on every run.
/// Throws OptionError for bad options, and Error for a fit worse than `options.max_error`.
/// `before_enforcement`, where given, receives the model as it was fitted. `transients` are
/// the records behind data that came from waveforms, for subspace identification.
FittedModel fit(const NetworkData& data, const FitOptions& options = {},
                const Progress& progress = {}, Model* before_enforcement = nullptr,
                const Transients* transients = nullptr);

}  // namespace snpice
