#pragma once

#include <cstdlib>
#include <filesystem>
#include <string>

#include "engine/core/error.hpp"

namespace snpice {

/// A new, private folder that goes, with all in it, when the object does.
class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string name = (std::filesystem::temp_directory_path() / "snpice-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) throw Error("cannot make the folder " + name);
    path_ = std::filesystem::absolute(name);
  }
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace snpice
