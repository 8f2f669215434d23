#include "engine/core/heap.hpp"

#include <cstdlib>

namespace snpice {

void prepare_heap_for_matrices() {
  // glibc keeps blocks as large as the largest that it has seen freed, up to 32 MB. This one is
  // never touched, so it takes no memory.
  void* volatile block = std::malloc(30 << 20);
  std::free(block);
}

}  // namespace snpice
