#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace snpice::touchstone {

/// Reads the lines of network data, and keeps watch on how a file writes its numbers.
class RowReader {
 public:
  /// Appends the numbers of `text`, which is trimmed and has no comment. `values` has them if they
  /// are already converted. Throws Fault.
  void read(std::string_view text, std::span<const double> values, std::size_t line,
            std::vector<double>& numbers);

  /// Whether the latest row ends in a number that is shorter, from its decimal mark on, than those
  /// that end the rows before it, all of which are equally long.
  [[nodiscard]] bool ends_short() const;

 private:
  void read_unusual(std::string_view text, std::size_t line, std::vector<double>& numbers);
  void note_ending(std::string_view text);

  std::size_t decimal_point_line_ = 0;
  std::size_t decimal_comma_line_ = 0;
  std::size_t latest_ending_ = 0;
  std::size_t usual_ending_ = 0;
  std::size_t rows_ = 0;
  bool fixed_format_ = true;
};

}  // namespace snpice::touchstone
