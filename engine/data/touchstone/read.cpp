#include <fmt/core.h>

#include "engine/core/text.hpp"
#include "engine/data/decode.hpp"
#include "engine/data/touchstone.hpp"
#include "engine/data/touchstone/document.hpp"

namespace snpice {

NetworkData read_touchstone(const std::filesystem::path& file) {
  return parse_touchstone(read_text_file(file), file);
}

NetworkData parse_touchstone(std::string_view text, const std::filesystem::path& name) {
  try {
    if (text.substr(0, 1024).find('\0') != std::string_view::npos) {
      throw touchstone::Fault(0, "this is not a text file; if it is an archive, unpack it first");
    }
    touchstone::Document document = touchstone::scan(text);
    const touchstone::Layout layout = touchstone::find_layout(document, name);
    return touchstone::assemble(document, layout);
  } catch (const touchstone::Fault& fault) {
    const std::string line = fault.line() == 0 ? "" : fmt::format(", line {}", fault.line());
    throw Error(fmt::format("{}{}: {}", name.string(), line, fault.what()));
  }
}

bool looks_like_touchstone(std::string_view text) {
  while (!text.empty()) {
    const std::string_view whole = take_line(text);
    const std::string_view line = trim(whole.substr(0, whole.find('!')));
    if (line.empty()) continue;
    if (lower_case(line).starts_with("[version]")) return true;
    if (line.find_first_of("0123456789+-.") == 0) return false;
    if (!line.starts_with('#')) continue;
    try {
      touchstone::parse_option_line(line.substr(1), 1);
      // A bare "#" is also how other formats leave a comment line empty.
      if (line.size() > 1 || !trim(text).starts_with('#')) return true;
    } catch (const touchstone::Fault&) {
      return false;
    }
  }
  return false;
}

}  // namespace snpice
