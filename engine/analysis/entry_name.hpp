#pragma once

#include <fmt/format.h>

#include <Eigen/Core>
#include <string>

namespace snpice {

/// "S(2,1)", for a row of NetworkData::samples.
inline std::string entry_name(Eigen::Index entry, Eigen::Index ports) {
  return fmt::format("S({},{})", entry % ports + 1, entry / ports + 1);
}

}  // namespace snpice
