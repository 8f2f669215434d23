#include <fmt/core.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "driver/locations.hpp"
#include "driver/spiceinit.hpp"
#include "engine/core/error.hpp"
#include "engine/data/file_io.hpp"

namespace snpice::cli {
namespace {

namespace fs = std::filesystem;

/// ngspice reads only the first start-up file that it finds, and "spice.rc" is the older name.
fs::path start_up_file(const fs::path& folder) {
  const bool old_name = !fs::exists(folder / ".spiceinit") && fs::exists(folder / "spice.rc");
  return folder / (old_name ? "spice.rc" : ".spiceinit");
}

fs::path users_file() {
  for (const char* variable : {"SPICE_USERINIT_DIR", "HOME"}) {
    const char* folder = std::getenv(variable);
    if (folder != nullptr && *folder != '\0') return start_up_file(folder);
  }
  throw Error("HOME is not set; name the start-up file with --file");
}

int set_up(const Arguments& arguments, Console& console) {
  const auto given = arguments.output("file");
  const fs::path file = given ? *given : users_file();
  const bool removing = arguments.has("remove");
  const fs::path plugin = removing ? fs::path() : find_plugin();
  const std::string before = fs::exists(file) ? read_file(file) : "";
  const std::string after = removing ? without_plugin(before) : with_plugin(before, plugin);
  const bool changed = after != before;
  if (changed) write_file(file, after);

  if (removing) {
    console.say(fmt::format("{} {} the plugin", file.string(),
                            changed ? "no longer loads" : "does not load"));
  } else {
    console.say(
        fmt::format("{} {} loads {}", file.string(), changed ? "now" : "already", plugin.string()));
  }
  const fs::path local = start_up_file(fs::current_path());
  if (!given && !removing && fs::exists(local) && !fs::equivalent(local, file)) {
    console.warn(fmt::format("in this folder ngspice may read {} instead; name it with --file",
                             local.string()));
  }
  console.result({{"file", file.string()}, {"plugin", plugin.string()}, {"changed", changed}});
  return kSuccess;
}

}  // namespace

Command setup_command() {
  return {.name = "setup",
          .summary = "Make ngspice load the plugin, through your .spiceinit",
          .operand = "",
          .operand_help = "",
          .options = {{"file", "FILE", "The start-up file to edit (default ~/.spiceinit)"},
                      {"remove", "", "Take the plugin out again"}},
          .example = "snpice setup\nsnpice setup --file project/.spiceinit",
          .run = set_up};
}

}  // namespace snpice::cli
