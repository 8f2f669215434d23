// The commands, each defined in the file of its name.
#pragma once

#include "cli/command.hpp"

namespace snpice::cli {

Command check_command();
Command fit_command();
Command run_command();
Command pdn_command();
Command export_command();
Command test_command();
Command setup_command();

/// In the order of the help.
inline std::vector<Command> all_commands() {
  return {
      check_command(),  fit_command(),  run_command(),   pdn_command(),
      export_command(), test_command(), setup_command(),
  };
}

}  // namespace snpice::cli
