#include "driver/statement.hpp"

#include <algorithm>

#include "driver/card.hpp"
#include "engine/core/text.hpp"

namespace snpice {

Statement::Statement(std::string_view text) {
  const auto all = words_of(text);
  const auto is_name = [&](std::size_t k) { return k + 1 < all.size() && all[k + 1] == "="; };
  const auto is_value = [&](std::size_t k) { return k < all.size() && !is_name(k); };
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (!is_name(k)) {
      if (settings.empty()) words.push_back(all[k]);
      continue;
    }
    Setting setting{.name = lower_case(all[k]), .value = ""};
    k += 1;
    if (is_value(k + 1)) setting.value = all[++k];
    setting.is_string = lower_case(setting.value) == "str" && is_value(k + 1);
    if (setting.is_string) setting.value = all[++k];
    settings.push_back(std::move(setting));
  }
}

const Statement::Setting* Statement::find(std::string_view name) const {
  const auto found = std::find_if(settings.rbegin(), settings.rend(),
                                  [&](const Setting& setting) { return setting.name == name; });
  return found == settings.rend() ? nullptr : &*found;
}

}  // namespace snpice
