// Where poles start, where more are added, and which can go.
#pragma once

#include <vector>

#include "engine/methods/residue_fit.hpp"

namespace snpice {

/// `count` poles in lightly damped pairs, spread over the samples and over the band.
std::vector<Complex> starting_poles(std::span<const double> frequency_hz, int count);

/// The fit's poles and `pairs` more, each on an equal share of its squared error.
std::vector<Complex> with_more_poles(const ResidueFit& fit, int pairs);

/// `poles` and a few more above the band, and below one that is far from DC. They let enforcement
/// bend the gain there without bending the band. `dense` gives twice as many.
std::vector<Complex> with_spare_poles(std::vector<Complex> poles, const ErrorNorm& norm,
                                      bool dense = false);

/// `poles`, each at least as wide as the step of `frequency_hz` that it lies in.
std::vector<Complex> with_wide_poles(std::vector<Complex> poles,
                                     std::span<const double> frequency_hz);

/// The poles of a fit without delays, less at most `most` of those it needs least. It stops before
/// the error, until the other poles move in, would pass `allowed`.
std::vector<Complex> with_fewer_poles(const ErrorNorm& norm, const ResidueFit& fit, int most,
                                      double allowed);

}  // namespace snpice
