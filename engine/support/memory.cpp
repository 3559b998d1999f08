#include "engine/support/memory.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <utility>

#include "engine/support/small_blocks.hpp"

namespace nullflow {
namespace {

std::atomic<bool> memory_is_kept = false;

}  // namespace

void keep_freed_memory() {
  ::mallopt(M_MMAP_THRESHOLD, 32 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 512 << 20);
  ::mallopt(M_TOP_PAD, 64 << 20);
  memory_is_kept = true;
  allocate_buffer(0);
}

std::shared_ptr<void> allocate_buffer(std::size_t bytes) {
  using Blocks = small_blocks::Allocator<char>;
  char* const memory = Blocks().allocate(bytes);
  prefer_huge_pages(memory, bytes);
  return {memory, [bytes](char* block) { Blocks().deallocate(block, bytes); }, Blocks()};
}

void prefer_huge_pages(void* memory, std::size_t bytes) {
  constexpr std::size_t large = 64 << 10;
  constexpr std::uintptr_t huge_page = 2 << 20;
  // Each thread has a heap of its own, whose small objects, too, should start out on huge pages.
  thread_local bool heap_is_advised = false;
  if (!heap_is_advised && memory_is_kept) {
    heap_is_advised = true;
    allocate_buffer(30 << 20);
  }
  if (bytes < large) return;
  thread_local std::array<std::uintptr_t, 512> advised{};  // to spare most of the calls
  const auto start = reinterpret_cast<std::uintptr_t>(memory);
  for (std::uintptr_t page = start / huge_page; page * huge_page < start + bytes; ++page) {
    if (std::exchange(advised[page % advised.size()], page) == page) continue;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the page may start before the buffer
    ::madvise(reinterpret_cast<void*>(page * huge_page), huge_page, MADV_HUGEPAGE);
  }
}

}  // namespace nullflow
