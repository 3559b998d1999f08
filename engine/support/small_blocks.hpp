#pragma once

#include <array>
#include <cstdlib>
#include <new>

// A sweep makes hundreds of short-lived fields, and a node dozens of small objects. For those
// malloc costs more than the arithmetic, so each thread keeps some freed blocks of each size.

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define NULLFLOW_MEMORY_IS_WATCHED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define NULLFLOW_MEMORY_IS_WATCHED
#endif
#endif

namespace nullflow::small_blocks {

constexpr std::size_t largest = 16 << 10;

struct Shelf {
  void* top = nullptr;  ///< Each block begins with the address of the next.
  int count = 0;
};

/// Sizes go in fine steps up to here, and then in coarse ones.
constexpr std::size_t tiny = 1 << 10;
constexpr std::size_t fine_step = 16;
constexpr std::size_t coarse_step = 256;

// With no destructor, so that an object may outlive the thread's other variables.
inline thread_local std::array<Shelf, tiny / fine_step + largest / coarse_step + 1> shelves{};

/// The size of the block that serves a request.
inline std::size_t rounded(std::size_t bytes) {
  const std::size_t step = bytes <= tiny ? fine_step : coarse_step;
  return bytes == 0 ? step : (bytes + step - 1) & ~(step - 1);
}

inline Shelf& shelf_for(std::size_t size) {
  return shelves[size <= tiny ? size / fine_step : tiny / fine_step + size / coarse_step];
}

/// A block of malloc's, which std::free may take too. Null if there is no memory.
inline void* take(std::size_t bytes) {
  if (bytes > largest) return std::malloc(bytes);
  Shelf& shelf = shelf_for(rounded(bytes));
  void* const block = shelf.top;
  if (block == nullptr) return std::malloc(rounded(bytes));
  shelf = {*static_cast<void**>(block), shelf.count - 1};
  return block;
}

/// `bytes` is what `take` was asked for.
inline void give_back(void* block, [[maybe_unused]] std::size_t bytes) {
#ifndef NULLFLOW_MEMORY_IS_WATCHED
  if (block != nullptr && bytes <= largest) {
    Shelf& shelf = shelf_for(rounded(bytes));
    if (shelf.count < (bytes <= tiny ? 256 : (bytes <= largest / 4 ? 32 : 8))) {
      *static_cast<void**>(block) = shelf.top;
      shelf = {block, shelf.count + 1};
      return;
    }
  }
#endif
  std::free(block);
}

template <class T>
struct Allocator {
  using value_type = T;

  Allocator() = default;
  template <class Other>
  explicit Allocator(const Allocator<Other>& /*other*/) {}
  bool operator==(const Allocator&) const = default;

  T* allocate(std::size_t count) {
    void* const block = take(count * sizeof(T));
    if (block == nullptr) throw std::bad_alloc();
    return static_cast<T*>(block);
  }
  void deallocate(T* block, std::size_t count) { give_back(block, count * sizeof(T)); }
};

}  // namespace nullflow::small_blocks
