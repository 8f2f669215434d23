#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <iterator>

#include "engine/core/text.hpp"
#include "engine/data/file_io.hpp"
#include "engine/data/touchstone.hpp"

namespace snpice {
namespace {

using Eigen::Index;

void append_keywords(std::string& text, const NetworkData& data) {
  text += fmt::format("[Number of Ports] {}\n", data.ports());
  if (data.ports() == 2) text += "[Two-Port Data Order] 21_12\n";
  text += fmt::format("[Number of Frequencies] {}\n[Reference]", data.points());
  for (const double ohms : data.reference_ohms) text += fmt::format(" {}", ohms);
  text += "\n[Network Data]\n";
}

/// A two-port goes on one line, by columns. Others go by rows, at most four pairs to a line.
void append_record(std::string& text, const NetworkData& data, Index k) {
  const auto out = std::back_inserter(text);
  const bool two_port = data.ports() == 2;
  fmt::format_to(out, "{}", data.frequency_hz[k]);
  for (Index i = 0; i < data.ports(); ++i) {
    for (Index j = 0; j < data.ports(); ++j) {
      if (!two_port && j % 4 == 0 && i + j > 0) text += "\n ";
      const auto value = two_port ? data.s(k)(j, i) : data.s(k)(i, j);
      fmt::format_to(out, " {} {}", value.real(), value.imag());
    }
  }
  text += '\n';
}

}  // namespace

std::string format_touchstone(const NetworkData& data, const TouchstoneStyle& style) {
  const auto& ohms = data.reference_ohms;
  const bool version_2 =
      style.version_2 || std::ranges::adjacent_find(ohms, std::not_equal_to()) != ohms.end();
  std::string text;
  for (const auto line : split(style.comment, "\r\n")) text += fmt::format("! {}\n", line);
  std::ranges::replace(text, '\0', ' ');
  if (version_2) text += "[Version] 2.0\n";
  text += fmt::format("# Hz S RI R {}\n", ohms.at(0));
  if (version_2) append_keywords(text, data);
  for (Index k = 0; k < data.points(); ++k) append_record(text, data, k);
  if (version_2) text += "[End]\n";
  return text;
}

void write_touchstone(const NetworkData& data, const std::filesystem::path& file,
                      std::string_view comment) {
  const bool version_2 = lower_case(file.extension().string()) == ".ts";
  write_file(file, format_touchstone(data, {version_2, std::string(comment)}));
}

}  // namespace snpice
