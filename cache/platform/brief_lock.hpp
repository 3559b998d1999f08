#pragma once

#include <chrono>
#include <mutex>

namespace nullflow {

/// Locks a mutex that others hold for no longer than a small write takes. Falling asleep and being
/// woken would take longer than that, so the thread first waits awake.
[[nodiscard]] inline std::unique_lock<std::mutex> brief_lock(std::mutex& mutex) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::microseconds patience(50);
  constexpr std::chrono::nanoseconds between_tries(200);
  if (mutex.try_lock()) return {mutex, std::adopt_lock};
  const Clock::time_point start = Clock::now();
  for (Clock::time_point next = start + between_tries; next - start < patience;) {
    const Clock::time_point now = Clock::now();
    if (now < next) continue;
    if (mutex.try_lock()) return {mutex, std::adopt_lock};
    next = now + between_tries;
  }
  return std::unique_lock(mutex);
}

}  // namespace nullflow
