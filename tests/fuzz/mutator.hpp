// A seeded mutation fuzzer. SNPICE_FUZZ_SEED and SNPICE_FUZZ_ROUNDS change its seed and length.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace snpice::test {

/// Feeds `reader` variations of `seeds`, with `words` of the format mixed in. Inputs that it
/// accepts, or refuses with a new message, are varied further. The test fails if `reader` throws
/// anything but Error, refuses a seed, or accepts too few or too many of the variations for the run
/// to mean much. Each input is first written to a file named in the log, which is left behind by a
/// crash.
void fuzz(const std::vector<std::string>& seeds, const std::vector<std::string>& words,
          const std::function<void(const std::string&)>& reader);

}  // namespace snpice::test
