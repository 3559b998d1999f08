#include "engine/support/parallel.hpp"

#include <oneapi/tbb/parallel_for.h>

#include <atomic>

namespace nullflow {
namespace {

std::atomic<std::uint64_t> flop_count = 0;

}  // namespace

void parallel_each(int count, Work work, const std::function<void(int)>& body) {
  constexpr std::uint64_t worth_sharing = 800'000;  // about 15 µs
  flop_count.fetch_add(work.flops, std::memory_order_relaxed);
  if (count < 2 || work.flops + 8 * work.streamed < worth_sharing) {
    for (int i = 0; i < count; ++i) body(i);
    return;
  }
  // Its own context: a failure elsewhere must not cancel this loop and leave work undone.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::parallel_for(0, count, body, context);
}

std::uint64_t counted_flops() { return flop_count; }

}  // namespace nullflow
