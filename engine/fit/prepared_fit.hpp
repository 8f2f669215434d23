#pragma once

#include "engine/fit/fit.hpp"
#include "engine/prepare/target.hpp"

namespace snpice {

/// The rest of fit(), for a `target` that was prepared from `data` in the steps of `trace`.
FittedModel fit_prepared(const NetworkData& data, const Target& target,
                         std::vector<TraceLine> trace, const Progress& progress = {},
                         Model* before_enforcement = nullptr);

}  // namespace snpice
