#pragma once

#include <string>

#include "engine/model/model.hpp"

namespace snpice {

/// The matrices of sparse_system.hpp as JSON, in the format that docs/export.md gives.
std::string format_state_space(const Model& model);

}  // namespace snpice
