#pragma once

#include <cstddef>
#include <functional>

namespace snpice {

/// Threads that a job may use: `SNPICE_THREADS`, or else the processors this process may run on.
int thread_count();

/// Calls `body(i)` for each i in [0, count), in any order, and rethrows the first exception.
/// No thread outlives the call, so none is left in a host program. A nested call runs serially.
void parallel_for(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t)>& body);

/// The same over ranges [begin, end) of `grain` items. The ranges do not depend on the number of
/// threads, so neither does a result's rounding.
void parallel_ranges(std::ptrdiff_t count, std::ptrdiff_t grain,
                     const std::function<void(std::ptrdiff_t, std::ptrdiff_t)>& body);

}  // namespace snpice
