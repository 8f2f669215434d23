// Putting a user's names into a netlist, which has no escapes.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace snpice {

/// Whether ngspice passes `name` on unharmed, but for its case, between double quotes. It finds
/// comments, expressions and keywords even there, and spells the micro sign as "u".
bool fits_in_quotes(std::string_view name);

/// `name` with "_" for all but ASCII letters, digits, "." and "-".
std::string plain_file_name(std::string_view name);

/// `text` made safe for a title or a comment: no line break or continuation mark is left.
std::string one_line(std::string_view text);

/// The absolute path, with its folder's links and dots resolved but its own name kept.
std::filesystem::path tidy_path(const std::filesystem::path& file);

}  // namespace snpice
