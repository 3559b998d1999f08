#pragma once

#include <cstdint>
#include <functional>

#include "cache/layout.hpp"

// Whole-cache operations. All are safe beside running programs, which at worst recompute.

namespace nullflow {

struct CacheStats {
  std::uint64_t files = 0;
  std::uint64_t bytes = 0;
  std::uint64_t result_bytes = 0;
  std::uint64_t intermediate_bytes = 0;
  std::uint64_t nodes = 0;
};

struct Verification {
  std::uint64_t values = 0;
  std::uint64_t damaged = 0;
};

struct Collection {
  std::uint64_t files = 0;
  std::uint64_t bytes = 0;
  std::uint64_t remaining = 0;
  std::uint64_t remaining_intermediate = 0;
  bool refused = false;            ///< Something that should have gone could not be deleted.
  std::uint64_t result_bytes = 0;  ///< Those of `bytes` that were results.
};

struct CollectionPolicy {
  std::uint64_t limit = UINT64_MAX;
  std::uint64_t intermediate_limit = UINT64_MAX;
  bool dry_run = false;
  std::function<bool(const CacheItem&)> spare = nullptr;
  /// Once something must go, this many bytes more of its kind go too, to leave room.
  std::uint64_t slack = 0;
  /// Whether a pack of sweeps serves the caller's own tiles.
  std::function<bool(const CacheItem&)> is_own = nullptr;
  std::function<void(const CacheItem&)> on_deleted = nullptr;
  std::function<void(const CacheItem&)> before_deleting = nullptr;
};

CacheStats cache_stats(const Path& cache);

/// Checks every value of a pack, and strikes the damaged ones from its index if it may write.
Verification verify_pack(const Path& stem, Retention retention,
                         const std::function<void(const Digest&)>& on_damage);
Verification verify_cache(const Path& cache);

/// Deletes intermediates, then the least recently used results, until the limits hold. The last
/// pack of results loses only as much of its end as it must.
Collection collect_garbage(const Path& cache, const CollectionPolicy& policy);

}  // namespace nullflow
