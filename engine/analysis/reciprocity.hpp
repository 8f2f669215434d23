#pragma once

#include "engine/data/network_data.hpp"

namespace snpice {

/// Whether S_ij and S_ji differ by at most `tol` / 10, or by nothing but a few times that of noise.
bool is_reciprocal(const NetworkData& data, double tol);

}  // namespace snpice
