// A real realisation of a model without delays: S(s) = D + C (s I - A)^-1 B, with s in rad/s.
//
// Each input drives its own copy of the poles that its column uses, so A is block diagonal. With
// g = sqrt(|p|), which gives B and C like sizes,
//
//   a real pole p with residue r is     A = p,               B = g,        C = r / g
//   a pair p = x + j y with residue r   A = [x y; -y x],     B = [2 g; 0], C = [Re r, Im r] / g
#pragma once

#include <Eigen/Core>

#include "engine/model/model.hpp"

namespace snpice {

struct StateSpace {
  Eigen::MatrixXd a;
  Eigen::MatrixXd b;
  Eigen::MatrixXd c;
  Eigen::MatrixXd d;
};

/// Whether every term is at zero delay and there are no taps.
bool is_rational(const Model& model);

/// Whether S_ij and S_ji have the very same coefficients.
bool is_symmetric(const Model& model);

/// Throws Error unless `is_rational(model)`.
StateSpace state_space(const Model& model);

}  // namespace snpice
