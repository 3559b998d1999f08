// The program's own new and delete. They are not in a library, whose users choose theirs.

#include "engine/support/small_blocks.hpp"

#ifndef NULLFLOW_MEMORY_IS_WATCHED

void* operator new(std::size_t bytes) {
  return nullflow::small_blocks::Allocator<char>().allocate(bytes);
}

void operator delete(void* block) noexcept { std::free(block); }

void operator delete(void* block, std::size_t bytes) noexcept {
  nullflow::small_blocks::give_back(block, bytes);
}

#endif
