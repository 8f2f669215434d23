#pragma once

namespace snpice {

/// Makes the C library reuse freed matrices. Left alone it hands each large one back to the system,
/// and a fit spends a sixth of its time in page faults. No setting of the process is changed.
void prepare_heap_for_matrices();

}  // namespace snpice
