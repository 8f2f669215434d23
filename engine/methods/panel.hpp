// All entries of a network have the same poles, so with many ports a few hundred entries find
// them as well as all would. Those are the panel. The others get only their residues.
#pragma once

#include <vector>

#include "engine/methods/method.hpp"

namespace snpice {

/// Every reflection, and an even spread of the other entries. Empty where all are few enough.
std::vector<Eigen::Index> first_panel(const Target& target);

/// Adds the entries that the poles of `fit` serve clearly worse than its own and than the goal.
/// Returns whether there were any.
bool widen_panel(std::vector<Eigen::Index>& panel, const Target& target, const ResidueFit& fit);

/// The model of all entries, with the poles and the norm of `fit`, which has no delays.
Model whole_model(const Target& target, const ResidueFit& fit);

}  // namespace snpice
