#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace snpice {

/// A statement as its leading words and its `name=value` settings.
struct Statement {
  struct Setting {
    std::string name;        ///< Lower case.
    std::string value;       ///< With its quotes. For HSPICE's `str(x)`, the x.
    bool is_string = false;  ///< Whether it was written as `str(x)`.
  };

  explicit Statement(std::string_view text);

  /// The last setting of this name, or null.
  [[nodiscard]] const Setting* find(std::string_view name) const;

  std::vector<std::string> words;
  std::vector<Setting> settings;
};

}  // namespace snpice
