// Takes a finished fit towards each point's band, as far as the data permits.
//
// The band can ask for seven digits where a solver's data, though smooth, is causal to only three.
// Held to that, a fit would give up the rest of the band for nothing. So each round asks for a
// fixed factor less error than the fit has around each point, and searches for poles again. Where
// that brings no gain, the error is the data's own, and the weights settle at what was reached.
#pragma once

#include "engine/methods/rational/order_search.hpp"

namespace snpice {

/// The tightened `fit`, whose norm has the weights that it could honour. `targets` are in the norm
/// with the wanted weights. The error under the `least` ones stays within a goal that it had met.
/// Where it had not, a small part may give up more of that for its impedance.
ResidueFit tighten(const FitTargets& targets, const Eigen::ArrayXXd& least, const ResidueFit& fit,
                   OrderGoal goal, bool is_small_part, const Progress& progress);

}  // namespace snpice
