// The references on which a network is best looked at.
//
// Seen from 50 ohms, a power network reflects nearly everything: its resonances are sharp, its
// modes are all but lossless, and what a load feels is a small part of S. Seen from a reference
// near its own impedance, it is smooth and well damped. Passivity and the circuit are the same in
// both, so such data is fitted, and its model kept, on references of its own.
#pragma once

#include <vector>

#include "engine/data/network_data.hpp"

namespace snpice {

/// For each port, the reference on which its reflection has no real part, on average over the
/// band's width. That is a line's characteristic impedance, and about the size of a reactance.
std::vector<double> port_impedances(const NetworkData& data);

/// Whether ports with these impedances are a power network's, which its loads all but short.
bool is_power_network(const std::vector<double>& impedances_ohms);

/// References near `impedances_ohms`, as far as the data's noise and gain, which other references
/// magnify, leave an error of `tol` within reach.
std::vector<double> own_references(const NetworkData& data,
                                   const std::vector<double>& impedances_ohms, double tol);

/// About the factor by which a small error in S grows from one set of references to another, on
/// which the matrix is `s`.
double magnification(const Eigen::Ref<const Eigen::MatrixXcd>& s,
                     const std::vector<double>& from_ohms, const std::vector<double>& to_ohms);

}  // namespace snpice
