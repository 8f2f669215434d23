#include "engine/core/parallel.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace snpice {
namespace {

// OpenBLAS keeps a fixed number of work buffers.
constexpr long kMostThreads = 32;

thread_local bool inside_parallel_for = false;

}  // namespace

int thread_count() {
  const char* wanted = std::getenv("SNPICE_THREADS");
  long count = wanted != nullptr ? std::strtol(wanted, nullptr, 10) : 0;
  cpu_set_t allowed;
  if (count < 1 && sched_getaffinity(0, sizeof allowed, &allowed) == 0) count = CPU_COUNT(&allowed);
  return static_cast<int>(std::clamp(count, 1L, kMostThreads));
}

void parallel_for(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t)>& body) {
  if (count < 2 || inside_parallel_for) {
    for (std::ptrdiff_t i = 0; i < count; ++i) body(i);
    return;
  }
  std::atomic<std::ptrdiff_t> next = 0;
  std::exception_ptr failure;
  std::once_flag failed;
  const auto work = [&] {
    inside_parallel_for = true;
    try {
      for (auto i = next++; i < count; i = next++) body(i);
    } catch (...) {
      std::call_once(failed, [&] { failure = std::current_exception(); });
      next = count;
    }
    inside_parallel_for = false;
  };
  {
    std::vector<std::jthread> helpers;
    for (auto n = std::min<std::ptrdiff_t>(thread_count(), count); n > 1; --n) {
      try {
        helpers.emplace_back(work);
      } catch (const std::system_error&) {
        break;  // The threads that did start share the work.
      }
    }
    work();
  }
  if (failure) std::rethrow_exception(failure);
}

void parallel_ranges(std::ptrdiff_t count, std::ptrdiff_t grain,
                     const std::function<void(std::ptrdiff_t, std::ptrdiff_t)>& body) {
  parallel_for((count + grain - 1) / grain,
               [&](std::ptrdiff_t i) { body(i * grain, std::min(count, (i + 1) * grain)); });
}

}  // namespace snpice
