#include <fmt/core.h>

#include <utility>

#include "engine/core/error.hpp"
#include "engine/data/decode.hpp"
#include "engine/data/file_io.hpp"
#include "engine/data/touchstone.hpp"
#include "engine/model/file.hpp"
#include "engine/model/source.hpp"

namespace snpice {

FileKind kind_of_content(std::string_view bytes) {
  constexpr std::size_t kHeadBytes = 1U << 16U;
  const std::string head = decode_text(std::string(bytes.substr(0, kHeadBytes)));
  return looks_like_model(head) ? FileKind::kModel : FileKind::kTouchstone;
}

FileKind file_kind(const std::filesystem::path& file) { return kind_of_content(read_file(file)); }

NetworkData data_of_content(std::string bytes, const std::filesystem::path& file,
                            const FitOptions& /*options*/) {
  if (kind_of_content(bytes) == FileKind::kModel) {
    throw Error(fmt::format("{}: this is a saved model, and the job needs the data behind it",
                            file.string()));
  }
  return parse_touchstone(decode_text(std::move(bytes)), file);
}

NetworkData obtain_data(const std::filesystem::path& file, const FitOptions& options) {
  return data_of_content(read_file(file), file, options);
}

}  // namespace snpice
