#pragma once

#include "driver/pdn/bias.hpp"
#include "driver/pdn/study.hpp"
#include "driver/plot.hpp"
#include "engine/load/droop_sensitivity.hpp"

namespace snpice {

/// A view of a simulated transient by the unknowns of `loads`. Both must outlive it.
Transient transient_of(const Plot& plot, const Loads& loads, bool from_operating_point);

/// Sets the study's parts and their times from its nominal evaluation. `droop` may be null.
void rank_parts(const Loads& loads, const DroopSensitivity* droop, const BiasEffects& bias,
                Study& study, const Progress& progress);

}  // namespace snpice
