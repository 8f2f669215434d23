// Which responses the poles are found from. Residues are then fitted for every entry.
#pragma once

#include <vector>

#include "engine/fit/problem.hpp"
#include "engine/fit/relocation.hpp"

namespace snpice {

/// A few combinations of the problem's entries that span them all to within `resolution`, so that
/// relocation costs the same for any number of ports.
std::vector<ResponseSet> compressed_responses(const FitProblem& problem, double resolution);

/// The columns of the problem's values with the most weighted energy, strongest first.
std::vector<Eigen::Index> dominant_columns(const FitProblem& problem, Eigen::Index count);

/// Those entries as they are.
std::vector<ResponseSet> dominant_responses(const FitProblem& problem);

}  // namespace snpice
