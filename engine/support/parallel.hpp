#pragma once

#include <cstdint>
#include <functional>

namespace nullflow {

/// The size of a whole loop.
struct Work {
  std::uint64_t flops = 0;     ///< Counted exactly, for the benchmarks.
  std::uint64_t streamed = 0;  ///< Doubles moved, or other work of about that cost.
};

/// Calls `body(i)` for i = 0 … count − 1, across threads if there is enough work to make that pay.
/// Each call must write only its own part of the result, which then cannot depend on the threads.
void parallel_each(int count, Work work, const std::function<void(int)>& body);

/// The floating-point operations that such loops have declared in this process.
std::uint64_t counted_flops();

}  // namespace nullflow
