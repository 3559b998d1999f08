#pragma once

#include <cstdint>
#include <functional>

namespace nullflow {

/// The size of a whole loop.
struct Work {
  std::uint64_t flops = 0;     ///< Counted exactly, for the benchmarks.
  std::uint64_t streamed = 0;  ///< Doubles moved, or other work of about that cost.
};

/// How many parts a loop of `count` turns is best cut into. 1 if sharing it would not pay.
int ranges_for(int count, Work work);

/// Calls `body(i)` for i = 0 … count − 1, across threads if there is enough work to make that pay.
/// Each call must write only its own part of the result, which then cannot depend on the threads.
void parallel_each(int count, Work work, const std::function<void(int)>& body);

/// The same with `body(first, end)` for ranges that cover those numbers. How they are cut depends
/// on the work alone.
template <class Body>
void in_ranges(int count, Work work, const Body& body) {
  const int ranges = ranges_for(count, work);
  const auto start = [=](std::int64_t k) { return static_cast<int>(k * count / ranges); };
  const auto one = [&](int k) { body(start(k), start(k + 1)); };
  parallel_each(ranges, work, std::cref(one));
}

/// The floating-point operations that such loops have declared in this process.
std::uint64_t counted_flops();

}  // namespace nullflow
