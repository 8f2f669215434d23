#include "driver/locations.hpp"

#include <cstdlib>
#include <string>
#include <vector>

#include "engine/core/error.hpp"

namespace snpice {

namespace fs = std::filesystem;

fs::path own_executable() { return fs::read_symlink("/proc/self/exe"); }

fs::path find_plugin() {
  const fs::path above = own_executable().parent_path().parent_path();
  std::vector<fs::path> candidates{above / "plugin" / "snpice.cm",
                                   above / SNPICE_LIBDIR / "ngspice" / "snpice.cm",
                                   above / "lib" / "ngspice" / "snpice.cm"};
  if (const char* given = std::getenv("SNPICE_PLUGIN"); given != nullptr && *given != '\0') {
    candidates = {fs::absolute(given)};
  }
  std::string tried;
  for (const auto& candidate : candidates) {
    if (fs::is_regular_file(candidate)) return candidate;
    tried += "\n  " + candidate.string();
  }
  throw Error("cannot find the plugin; set SNPICE_PLUGIN to its path. It is not at" + tried);
}

}  // namespace snpice
