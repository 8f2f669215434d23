#include "driver/netlist_text.hpp"

#include <algorithm>

#include "engine/core/text.hpp"

namespace snpice {
namespace {

bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7f'; }

}  // namespace

bool fits_in_quotes(std::string_view name) {
  const auto has = [&](std::string_view part) { return name.find(part) != std::string_view::npos; };
  const auto is_keyword = [](std::string_view word) {
    const std::string lowered = lower_case(word);
    return lowered == "gnd" || lowered == "temper" || lowered == "vdmos";
  };
  return name.find_first_of("\"';${}=\\") == std::string_view::npos && !has("//") && !has("  ") &&
         !has("\u00B5") && !has("\u03BC") && trim(name) == name &&
         std::ranges::none_of(name, is_control) &&
         std::ranges::none_of(split(name, " ,()/"), is_keyword);
}

std::string plain_file_name(std::string_view name) {
  std::string plain(name);
  const auto is_other = [](char c) {
    return (c < 'a' || c > 'z') && (c < 'A' || c > 'Z') && (c < '0' || c > '9') && c != '.' &&
           c != '-';
  };
  std::ranges::replace_if(plain, is_other, '_');
  return plain;
}

std::string one_line(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(line, is_control, ' ');
  std::ranges::replace(line, '\\', '/');
  return line;
}

std::filesystem::path tidy_path(const std::filesystem::path& file) {
  const auto absolute = std::filesystem::absolute(file);
  return std::filesystem::weakly_canonical(absolute.parent_path()) / absolute.filename();
}

}  // namespace snpice
