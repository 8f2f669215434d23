// Whole files in and out. Each function throws Error, naming the file and the cause.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace snpice {

inline constexpr std::uintmax_t kLargestFileBytes = std::uintmax_t{4} << 30U;

/// How the name of a file starts while write_file is still writing it.
inline constexpr std::string_view kDraftPrefix = ".snpice-draft-";

/// The bytes of a file or pipe. A file larger than `most_bytes` is refused before it is read.
std::string read_file(const std::filesystem::path& file,
                      std::uintmax_t most_bytes = kLargestFileBytes);

/// Replaces `file` in one step: a reader, or a crash, finds the old content or the new. Links are
/// followed and permissions kept. A device or pipe, such as /dev/stdout, is written directly.
void write_file(const std::filesystem::path& file, std::string_view content);

/// Throws if `output` is the file `input`, under any name.
void refuse_overwriting(const std::filesystem::path& output, const std::filesystem::path& input);

}  // namespace snpice
