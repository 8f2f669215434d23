#pragma once

#include <string>
#include <string_view>

namespace snpice {

/// The 128-bit XXH3 of `bytes`, as 32 hexadecimal digits.
std::string digest(std::string_view bytes);

/// A text that changes whenever the release or any source file of the engine does.
std::string_view engine_revision();

}  // namespace snpice
