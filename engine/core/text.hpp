// Text helpers that ignore the host program's locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace snpice {

/// `text` with its ASCII capitals lowered.
std::string lower_case(std::string_view text);

/// `text` without leading and trailing white space.
std::string_view trim(std::string_view text);

/// The non-empty pieces of `text` between any of `separators`.
std::vector<std::string_view> split(std::string_view text, std::string_view separators = " \t");

/// A finite number as SPICE writes it: "1e-3", "2.5n", "10meg", "3ns". As in SPICE, "m" is milli
/// in either case, except that "MHz" is megahertz.
std::optional<double> parse_quantity(std::string_view text);

/// Three digits with an SI prefix: "13.2 ns".
std::string format_quantity(double value, std::string_view unit);

}  // namespace snpice
