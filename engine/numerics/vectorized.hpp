// On x86-64, a function marked SNPICE_VECTORIZED is built twice, and the loader picks the copy with
// 256-bit fused multiply-adds where the processor has them.
#pragma once

#if defined(__x86_64__) && !defined(__clang__)
#define SNPICE_VECTORIZED __attribute__((target_clones("fma", "default")))
#else
#define SNPICE_VECTORIZED
#endif
