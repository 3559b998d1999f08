#include "engine/support/parallel.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "cache/platform/thread_sanitizer.hpp"
#include "engine/support/core_line.hpp"

namespace nullflow {
namespace {

/// Each in a cache line of its own, since passing one between cores outlasts a short loop.
struct alignas(apart_for_cores) Counter {
  std::atomic<std::uint64_t> flops = 0;
};
std::array<Counter, 64> counters;

Counter& own_counter() {
  static std::atomic<std::size_t> threads = 0;
  thread_local Counter& own = counters.at(threads++ % counters.size());
  return own;
}

}  // namespace

int ranges_for(int count, Work work) {
  constexpr std::uint64_t worth_sharing = 800'000;  // about 15 µs
  constexpr std::uint64_t least_parts = 4;
  const std::uint64_t cost = work.flops + 8 * work.streamed;
  if (count < 2 || cost < worth_sharing) return 1;
  return static_cast<int>(std::min<std::uint64_t>(count, least_parts * cost / worth_sharing));
}

void parallel_each(int count, Work work, const std::function<void(int)>& body) {
  own_counter().flops.fetch_add(work.flops, std::memory_order_relaxed);
  if (ranges_for(count, work) == 1) {
    for (int i = 0; i < count; ++i) body(i);
    return;
  }
  // Its own context: a failure elsewhere must not cancel this loop and leave work undone.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  const char start = 0;
  const char end = 0;
  note_handed_over(&start);
  // ThreadSanitizer cannot know yet that another thread may read the captures.
  const auto part = [&](int i) __attribute__((no_sanitize("thread"))) {
    note_taken_over(&start);
    body(i);
    note_handed_over(&end);
  };
  // While it waits, this thread takes no other work, which might want a lock that it holds.
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(0, count, part, context); });
  note_taken_over(&end);
}

std::uint64_t counted_flops() {
  std::uint64_t sum = 0;
  for (const Counter& counter : counters) sum += counter.flops;
  return sum;
}

}  // namespace nullflow
