#include "plugin/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/core/error.hpp"
#include "plugin/host/model_card.hpp"

namespace snpice::plugin {
namespace {

/// The words of a netlist line. A quoted text is one word.
std::vector<std::string_view> words_of(std::string_view line) {
  constexpr std::string_view kSeparators = " \t=(),";
  std::vector<std::string_view> words;
  for (auto start = line.find_first_not_of(kSeparators); start != std::string_view::npos;) {
    const bool quoted = line[start] == '"';
    const auto end = quoted ? std::min(line.find('"', start + 1), line.size() - 1) + 1
                            : line.find_first_of(kSeparators, start);
    words.push_back(line.substr(start, end - start));
    start = line.find_first_not_of(kSeparators, end);
  }
  return words;
}

void refuse_unknown_names(std::string_view line, const std::vector<std::string>& names) {
  const auto words = words_of(line);
  if (words.size() < 3 || words[2] != kDeviceName) return;
  for (std::size_t n = 3; n < words.size(); n += 2) {
    if (std::ranges::find(names, words[n]) != names.end()) continue;
    std::string known;
    for (const auto& name : names) known += (known.empty() ? "" : ", ") + name;
    throw Error(fmt::format(
        "there is no parameter \"{}\". The parameters are {}; a value with spaces needs quotes",
        words[n], known));
  }
}

}  // namespace

std::vector<std::string> parameter_names() {
  std::vector<std::string> names{"file"};
  for (const OptionInfo& option : option_table()) names.emplace_back(option.name);
  return names;
}

Parameters read_parameters(const host::Model& model, std::string_view line) {
  const auto names = parameter_names();
  refuse_unknown_names(line, names);
  const auto file = host::parameter_text(model, 0);
  if (!file) throw Error(fmt::format(R"(it needs a file, as in {}(file="link.s4p"))", kDeviceName));
  Parameters parameters{std::string(*file), {}};
  for (int n = 1; n < std::ssize(names); ++n) {
    if (const auto text = host::parameter_text(model, n)) {
      set_option(parameters.options, names[n], *text);
    }
  }
  validate(parameters.options);
  return parameters;
}

}  // namespace snpice::plugin
