// The commands, each defined in the file of its name.
#pragma once

#include "cli/command.hpp"

namespace snpice::cli {

/// In the order of the help.
inline std::vector<Command> all_commands() { return {}; }

}  // namespace snpice::cli
