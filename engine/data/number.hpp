// Numbers as instruments, Fortran and spreadsheets write them, in any locale of the host.
#pragma once

#include <optional>
#include <string_view>

namespace snpice {

/// The number that is the whole of `word`: "+1.5", "1,5", "1.5D-3", "1.5-103", "-inf", "-1.#INF",
/// "nan", also with a Unicode minus sign. It may be infinite or NaN. A comma is a decimal mark,
/// never a thousands separator.
std::optional<double> parse_number(std::string_view word);

/// `value` times ten to the `power`, rounded as if it had been written so: 0.07999 GHz and
/// 79990000 Hz give the same double.
double shift_decimal(double value, int power);

}  // namespace snpice
