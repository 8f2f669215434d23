// Samples may belong to other frequencies than those listed, as when that column is rounded. Near a
// sharp resonance, one part in 10,000 is several percent of a loaded impedance.
//
// All entries of a sample share its error, so the errors can be found with the poles. With
// f_k (1 + e_k) in the place of each f_k, Gauss-Newton steps minimise
//
//   sum over responses and samples of |S - H(f_k (1 + e_k))|^2 / misfit^2 + sum of e_k^2 /
//   scatter^2
//
// over e and the poles and residues of H. Spare poles would take up the errors themselves, so the
// order rises slowly from too low.
#pragma once

#include <optional>
#include <vector>

#include "engine/data/network_data.hpp"

namespace snpice {

/// Nothing unless the data shows such errors, and their removal leaves far less to be explained.
std::optional<std::vector<double>> true_frequencies(const NetworkData& data);

}  // namespace snpice
