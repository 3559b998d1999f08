#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <future>
#include <mutex>
#include <set>

#include "cache/catalog.hpp"
#include "cache/size_limits.hpp"

namespace nullflow {

struct CollectionPolicy;

/// Keeps the cache under its size limit while a run writes to it. Thread-safe.
/// Intermediates have a budget of their own, and never displace a result. Results that this run has
/// used are never evicted by it before it ends.
class Quota {
 public:
  /// A limit for this object alone.
  Quota(Path cache, std::uint64_t limit, Catalog& catalog);
  /// Limits that are stored in the cache as soon as anything else is.
  Quota(Path cache, const SizeLimits& limits, Catalog& catalog);

  /// Evicts as needed. False if there is no room; otherwise `settle` must follow the write.
  bool reserve(std::uint64_t bytes, Retention retention);
  void settle(std::uint64_t bytes, Retention retention);

  /// Packs that are open for writing are spared.
  void set_open(const Path& stem, bool open);
  /// Applies the limits to all that the cache holds, at the end of a run.
  void enforce();
  [[nodiscard]] std::uint64_t evicted_result_bytes();

  [[nodiscard]] std::uint64_t limit() const { return limit_; }
  [[nodiscard]] std::uint64_t intermediate_limit() const { return intermediate_limit_; }
  /// An open pack cannot be evicted, so it is a small part of the limit.
  [[nodiscard]] std::uint64_t pack_size() const;
  [[nodiscard]] std::uint64_t intermediate_pack_size() const;

 private:
  struct Usage {
    std::uint64_t total = 0;
    std::uint64_t intermediate = 0;
  };

  [[nodiscard]] bool fits(std::uint64_t bytes, Retention retention) const;
  void evict_for(std::uint64_t bytes, Retention retention);
  void evict(CollectionPolicy policy);
  /// Stores its own limits, or takes up those that another process has stored since.
  void share_limits();

  Path cache_;
  std::atomic<std::uint64_t> limit_;
  std::atomic<std::uint64_t> intermediate_limit_;
  Catalog& catalog_;
  std::mutex mutex_;
  std::set<Path> open_;
  bool follows_cache_ = false;
  std::optional<SizeLimits> to_store_;
  std::optional<SizeLimits> last_seen_;  ///< In the cache.
  std::uint64_t written_ = 0;
  std::uint64_t evicted_results_ = 0;
  Usage on_disk_;
  Usage reserved_;
  std::uint64_t unsurveyed_;  ///< Bytes written since the folder was last listed.
  std::array<std::chrono::steady_clock::time_point, 2> retry_after_{};
  std::future<void> closing_;  ///< Of the packs that were evicted last.
};

}  // namespace nullflow
