#pragma once

#include <span>

namespace snpice {

/// How far a supply strays from its first value. Droop and overshoot are not negative.
struct Excursion {
  double initial_v = 0;
  double droop_v = 0;
  double droop_at_s = 0;
  double overshoot_v = 0;
  double overshoot_at_s = 0;
};

/// The times of smooth extremes are placed between the samples, by a parabola.
Excursion excursion_of(std::span<const double> time_s, std::span<const double> volts);

}  // namespace snpice
