#pragma once

#include <cstddef>
#include <memory>

// A run allocates and frees buffers of the same few sizes thousands of times. Page faults on fresh
// ones would cost a tenth of its time, and are served one thread at a time.

namespace nullflow {

/// Has malloc keep what is freed, and grow in large steps. For a program's main function.
void keep_freed_memory();

/// Uninitialised memory. If it is large, the kernel is asked to back it with huge pages.
std::shared_ptr<void> allocate_buffer(std::size_t bytes);
/// Asks that for memory from malloc.
void prefer_huge_pages(void* memory, std::size_t bytes);

}  // namespace nullflow
