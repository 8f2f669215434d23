// Finding the file that a netlist names. ngspice lowers the case of every line, file names too.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>
#include <vector>

namespace snpice {

enum class NameCase : std::uint8_t {
  kLost,  ///< The name came through ngspice, so "link.s4p" may have been "Link.S4P".
  kKept,  ///< The name is as the user wrote it, so an exact match wins.
};

/// The file that `name` means, matching each component without regard to ASCII case. A relative
/// name is tried in each of `folders` in turn, where an empty path is the working folder. "~/" and
/// backslashes are understood. A name with capitals has evidently kept its case.
/// Throws Error if there is no such file, or if two files in one search fit equally well.
std::filesystem::path resolve_path(std::string_view name,
                                   const std::vector<std::filesystem::path>& folders,
                                   NameCase name_case = NameCase::kLost);

}  // namespace snpice
