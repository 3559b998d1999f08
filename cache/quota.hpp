#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <set>

#include "cache/catalog.hpp"

namespace nullflow {

/// Keeps the cache under its size limit while a run writes to it. Thread-safe.
/// Intermediates get a quarter of the limit at most, and never displace a result. Results that
/// this run has used are never evicted by it.
class Quota {
 public:
  Quota(Path cache, std::uint64_t limit, Catalog& catalog);

  /// Evicts as needed. False if there is no room; otherwise `settle` must follow the write.
  bool reserve(std::uint64_t bytes, Retention retention);
  void settle(std::uint64_t bytes, Retention retention);

  /// Packs that are open for writing are spared.
  void set_open(const Path& stem, bool open);
  [[nodiscard]] std::uint64_t limit() const { return limit_; }
  [[nodiscard]] std::uint64_t intermediate_limit() const { return limit_ / 4; }
  /// Eviction is by whole packs, so a pack is a small part of the limit.
  [[nodiscard]] std::uint64_t pack_size() const;

 private:
  struct Usage {
    std::uint64_t total = 0;
    std::uint64_t intermediate = 0;
  };

  [[nodiscard]] bool fits(std::uint64_t bytes, Retention retention) const;
  void evict_for(std::uint64_t bytes, Retention retention);

  Path cache_;
  std::uint64_t limit_;
  Catalog& catalog_;
  std::mutex mutex_;
  std::set<Path> open_;
  Usage on_disk_;
  Usage reserved_;
  std::uint64_t unsurveyed_;  ///< Bytes written since the folder was last listed.
  std::array<std::chrono::steady_clock::time_point, 2> retry_after_{};
};

}  // namespace nullflow
