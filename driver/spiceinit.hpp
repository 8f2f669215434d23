// The plugin's line in ngspice's start-up file. Every other byte of the file is kept.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace snpice {

/// `text` with one line that loads `plugin`, in place of any that loaded another snpice.cm.
/// Throws Error for a path that ngspice's command language cannot carry.
std::string with_plugin(std::string_view text, const std::filesystem::path& plugin);

std::string without_plugin(std::string_view text);

}  // namespace snpice
