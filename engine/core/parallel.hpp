#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace snpice {

/// Threads that a job may use: `SNPICE_THREADS`, or else the processors this process may run on.
int thread_count();

/// While a team exists, the loops of the thread that made it share one set of helper threads, so a
/// loop starts in a microsecond. They end with the team, and none is left in a host program. A team
/// made within another does nothing.
class ThreadTeam {
 public:
  ThreadTeam();
  ~ThreadTeam();
  ThreadTeam(const ThreadTeam&) = delete;
  ThreadTeam& operator=(const ThreadTeam&) = delete;

  class Board;

 private:
  std::unique_ptr<Board> board_;
};

/// Calls `body(i)` for each i in [0, count), in any order, and rethrows the exception of the lowest
/// i. Loops may be nested. Outside a team, a loop has one of its own.
void parallel_for(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t)>& body);

/// The same over ranges [begin, end) of `grain` items. The ranges do not depend on the number of
/// threads, so neither does a result's rounding.
void parallel_ranges(std::ptrdiff_t count, std::ptrdiff_t grain,
                     const std::function<void(std::ptrdiff_t, std::ptrdiff_t)>& body);

/// Calls `body(i)` for each i, where an item is so little work that a thread takes `grain` at once.
template <class Body>
void parallel_for(std::ptrdiff_t count, std::ptrdiff_t grain, const Body& body) {
  parallel_ranges(count, grain, [&](std::ptrdiff_t begin, std::ptrdiff_t end) {
    for (std::ptrdiff_t i = begin; i < end; ++i) body(i);
  });
}

}  // namespace snpice
