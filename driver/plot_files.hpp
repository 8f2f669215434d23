// Plots as the content of files.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "driver/plot.hpp"

namespace snpice {

/// ngspice's binary raw format, one plot after another.
std::string raw_file(const std::vector<Plot>& plots, std::string_view title);

/// A row of names, then a row for each point. A complex signal is two columns, "re(x)" and "im(x)".
/// A name that a spreadsheet would take for a formula gets a leading apostrophe.
std::string csv_file(const Plot& plot);

}  // namespace snpice
