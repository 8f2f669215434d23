// Models built by hand, for testing and timing the simulator without a fit.
#pragma once

#include "engine/model/model.hpp"

namespace snpice::test {

/// The top of the band that these models are meant for.
inline constexpr double kExampleBandHz = 10e9;

/// A matrix of constants, given column by column.
Model constant_model(const std::vector<double>& reference_ohms, const std::vector<double>& entries);

/// A lossless line; with no delay, an ideal through connection.
Model ideal_line(double ohms, double delay_s);

/// Two 50 ohm ports joined by a resistor and an inductor in series.
Model series_impedance(double ohms, double henries);

/// A passive, non-reciprocal model with `pairs` resonances and a real pole. Its ports have
/// different references.
Model random_lumped_model(int ports, int pairs, unsigned seed);

/// The same with two delayed terms in each entry, and runs of up to `taps` taps.
Model random_channel(int ports, int pairs, int taps, unsigned seed);

}  // namespace snpice::test
