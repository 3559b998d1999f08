#pragma once

#include <malloc.h>

namespace nullflow {

/// Every step allocates and frees fields of the same few sizes: keep them, rather than have the
/// kernel map and clear new pages each time. For a program's main function.
inline void keep_freed_memory() {
  ::mallopt(M_MMAP_THRESHOLD, 32 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 512 << 20);
}

}  // namespace nullflow
