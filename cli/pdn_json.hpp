#pragma once

#include "cli/console.hpp"
#include "driver/pdn/study.hpp"

namespace snpice::cli {

/// The object of `snpice pdn --json`, as docs/pdn.md describes it.
Json study_json(const Study& study);

}  // namespace snpice::cli
