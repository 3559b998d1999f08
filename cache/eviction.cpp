// collect_garbage: what goes from a full cache, and in which order.

#include <algorithm>
#include <array>
#include <chrono>
#include <span>

#include "cache/index_format.hpp"
#include "cache/maintenance.hpp"

namespace nullflow {
namespace {

using Kind = CacheItem::Kind;

bool is_older_than(const CacheItem& item, std::chrono::hours age) {
  return item.used + age < std::filesystem::file_time_type::clock::now();
}

/// Half a pack, or a temporary file, whose writer has long gone.
bool is_debris(const CacheItem& item) {
  const bool packed = item.kind == Kind::result || item.kind == Kind::intermediate;
  const bool incomplete =
      item.kind == Kind::pending || (packed && item.files.size() < (item.unfinished ? 3U : 2U));
  return incomplete && is_older_than(item, std::chrono::hours(1));
}

/// `items` are sorted by kind.
std::span<CacheItem> of_kind(std::vector<CacheItem>& items, Kind kind) {
  return {std::ranges::lower_bound(items, kind, {}, &CacheItem::kind),
          std::ranges::upper_bound(items, kind, {}, &CacheItem::kind)};
}

/// Those of finished tiles go first, then those of other runs. A tile resumes from its first sweep
/// on, so the caller's own go from the last back.
void order_sweeps(std::vector<CacheItem>& items, const CollectionPolicy& policy) {
  constexpr std::chrono::hours awaits_rerun = std::chrono::weeks(1);
  const std::span<CacheItem> sweeps = of_kind(items, Kind::intermediate);
  const auto unfinished = std::stable_partition(
      sweeps.begin(), sweeps.end(),
      [&](const CacheItem& item) { return !item.unfinished || is_older_than(item, awaits_rerun); });
  std::reverse(std::stable_partition(
                   unfinished, sweeps.end(),
                   [&](const CacheItem& item) { return !policy.is_own || !policy.is_own(item); }),
               sweeps.end());
}

/// Cuts whole records off the end of a pack, which are the last tiles of its run, until it has no
/// more than `keep` bytes. Gives the bytes that stay, or 0 if all of it has to go.
std::uint64_t trim(const CacheItem& item, std::uint64_t keep, bool dry_run) {
  const std::array files{index_path(item.stem), pack_path(item.stem)};
  std::array<std::uint64_t, 2> sizes{};
  try {
    std::uint64_t values_end = 0;
    for_each_frame(read_file(files[0]), [&](std::size_t offset, const Record& record) {
      for (const Extent& extent : record.extents)
        values_end = std::max(values_end, extent.offset + extent.size);
      const std::uint64_t index_end = offset + frame_size(record);
      if (values_end <= item.bytes - item.index_bytes && index_end + values_end <= keep)
        sizes = {index_end, values_end};
    });
  } catch (const FileError&) {
    return 0;
  }
  for (std::size_t k = 0; k < files.size() && sizes[0] > 0 && !dry_run; ++k) {
    std::error_code error;
    std::filesystem::resize_file(files.at(k), sizes.at(k), error);
    if (error) return 0;
    std::filesystem::last_write_time(files.at(k), item.used, error);
  }
  return sizes[0] + sizes[1];
}

class Collector {
 public:
  Collector(const Path& cache, const CollectionPolicy& policy)
      : policy_(policy), items_(list_items(cache)) {
    order_sweeps(items_, policy);
    for (const CacheItem& item : items_) {
      done_.remaining += item.bytes;
      if (item.kind == Kind::intermediate) done_.remaining_intermediate += item.bytes;
    }
  }

  Collection run() {
    take(Kind::pending);
    for (const Retention retention : {Retention::intermediate, Retention::result}) {
      drop_tables_of_doomed(retention);
      take(item_kind(retention));
    }
    take(Kind::note);
    take(Kind::table);
    return done_;
  }

 private:
  /// How many bytes of that kind should go, for all else to stay.
  [[nodiscard]] std::uint64_t excess(Kind kind, std::uint64_t slack = 0) const {
    const auto over = [slack](std::uint64_t size, std::uint64_t limit) {
      return size + slack - std::min(size + slack, limit);
    };
    return std::max(over(done_.remaining, policy_.limit),
                    kind == Kind::intermediate
                        ? over(done_.remaining_intermediate, policy_.intermediate_limit)
                        : 0);
  }

  /// Where most packs must go, their tables would keep the room for nothing. The next run makes
  /// tables for the packs that stay.
  void drop_tables_of_doomed(Retention retention) {
    std::uint64_t held = 0;
    for (const CacheItem& item : items_) held += item.kind == item_kind(retention) ? item.bytes : 0;
    if (excess(item_kind(retention)) <= held / 2) return;
    for (CacheItem& item : items_) {
      if (item.kind == Kind::table && retention_of(item.stem) == retention && may_take(item))
        remove(item);
    }
  }

  [[nodiscard]] bool may_take(const CacheItem& item) const {
    return !item.files.empty() && !(policy_.spare && policy_.spare(item));
  }

  void take(Kind kind) {
    const std::uint64_t slack = excess(kind) > 0 ? policy_.slack : 0;
    for (CacheItem& item : of_kind(items_, kind)) {
      const std::uint64_t wanted =
          policy_.limit == 0 || is_debris(item) ? UINT64_MAX : excess(kind, slack);
      if (wanted == 0 || !may_take(item)) continue;
      const std::uint64_t kept = kind == Kind::result && wanted < item.bytes
                                     ? trim(item, item.bytes - wanted, policy_.dry_run)
                                     : 0;
      kept > 0 ? count(item, item.bytes - kept) : remove(item);
    }
  }

  void remove(CacheItem& item) {
    if (policy_.before_deleting) policy_.before_deleting(item);
    if (!policy_.dry_run && !item.remove()) {
      done_.refused = true;
      return;
    }
    if (policy_.on_deleted) policy_.on_deleted(item);
    count(item, item.bytes);
    done_.files += item.files.size();
    item.files.clear();
  }

  void count(const CacheItem& item, std::uint64_t bytes) {
    done_.bytes += bytes;
    done_.remaining -= bytes;
    if (item.kind == Kind::intermediate) done_.remaining_intermediate -= bytes;
    if (item.kind == Kind::result && !is_debris(item)) done_.result_bytes += bytes;
  }

  const CollectionPolicy& policy_;
  std::vector<CacheItem> items_;
  Collection done_;
};

}  // namespace

Collection collect_garbage(const Path& cache, const CollectionPolicy& policy) {
  return Collector(cache, policy).run();
}

}  // namespace nullflow
