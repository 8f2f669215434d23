// What a small RMS error can hide: a part of the band where a user's circuit would show the model
// to be wrong. It is looked for under plausible loads only: the file's references, and a tenth and
// ten times the target's own.
#pragma once

#include <optional>

#include "engine/fit/candidate.hpp"

namespace snpice {

struct Miss {
  Eigen::Index point;
  Eigen::Index entry;
  double load_ohms;  ///< At the first port.
  double size;       ///< Of the wave's error, as a share of the wave that drives it.
};

/// The error that stands furthest over what is tolerable and over the target's noise, if any does.
std::optional<Miss> worst_miss(const Candidate& candidate, const Target& target);

/// Where the samples do not say what lies between them, and the model has so many poles there that
/// it does not either, or where it peaks between two samples that hardly show by how much: the
/// worst frequency, and the doubt in S.
std::optional<std::pair<double, double>> unsupported_hz(const Candidate& candidate,
                                                        const Target& target);

}  // namespace snpice
