// Text that embed.py puts into the program when it is built.
#pragma once

#include <string_view>

namespace snpice::report {

/// The plotting library's, then the page's own.
std::string_view page_script();
std::string_view page_style();

/// The plotting library's copyright and licence, escaped for HTML.
std::string_view library_notice();

}  // namespace snpice::report
