#include "cache/maintenance.hpp"

#include <chrono>
#include <optional>

#include "cache/index_format.hpp"

namespace nullflow {
namespace {

bool is_pack(const CacheItem& item) {
  return item.kind == CacheItem::Kind::result || item.kind == CacheItem::Kind::intermediate;
}

ParsedIndex read_index_if_present(const Path& stem) {
  try {
    return parse_index(read_file(index_path(stem)));
  } catch (const FileError&) {
    return {};
  }
}

bool is_intact(const Path& stem, const Extent& extent, Retention retention) {
  try {
    return content_digest(File::open(pack_path(stem)).read(extent.offset, extent.size),
                          retention) == extent.digest;
  } catch (const FileError&) {
    return false;
  }
}

/// Half a pack, or a temporary file, whose writer has long gone.
bool is_debris(const CacheItem& item) {
  const bool incomplete =
      item.kind == CacheItem::Kind::pending || (is_pack(item) && item.files.size() < 2);
  return incomplete &&
         item.used + std::chrono::hours(1) < std::filesystem::file_time_type::clock::now();
}

}  // namespace

CacheStats cache_stats(const Path& cache) {
  CacheStats stats;
  for (const CacheItem& item : list_items(cache)) {
    stats.files += item.files.size();
    stats.bytes += item.bytes;
    if (!is_pack(item)) continue;
    (item.kind == CacheItem::Kind::result ? stats.result_bytes : stats.intermediate_bytes) +=
        item.bytes;
    stats.nodes += read_index_if_present(item.stem).records.size();
  }
  return stats;
}

Verification verify_pack(const Path& stem, Retention retention,
                         const std::function<void(const Digest&)>& on_damage) {
  ParsedIndex index = read_index_if_present(stem);
  Verification verification{0, static_cast<std::uint64_t>(index.damaged)};
  for (Record& record : index.records) {
    verification.values += record.extents.size();
    verification.damaged += std::erase_if(record.extents, [&](const Extent& extent) {
      if (is_intact(stem, extent, retention)) return false;
      on_damage(extent.digest);
      return true;
    });
  }
  std::error_code error;
  if (verification.damaged == 0 || !std::filesystem::exists(index_path(stem), error))
    return verification;
  std::string frames;
  for (const Record& record : index.records) frames += encode_frame(record);
  try {
    replace_file(index_path(stem), frames);
  } catch (const FileError&) {
    // The cache is read-only or full. Readers check hashes, so the damage stays harmless.
  }
  return verification;
}

Verification verify_cache(const Path& cache) {
  Verification total;
  for (const CacheItem& item : list_items(cache)) {
    if (!is_pack(item)) continue;
    const Retention retention =
        item.kind == CacheItem::Kind::result ? Retention::result : Retention::intermediate;
    const Verification pack = verify_pack(item.stem, retention, [](const Digest&) {});
    total.values += pack.values;
    total.damaged += pack.damaged;
  }
  return total;
}

Collection collect_garbage(const Path& cache, const CollectionPolicy& policy) {
  const std::vector<CacheItem> items = list_items(cache);
  Collection collection;
  for (const CacheItem& item : items) {
    collection.remaining += item.bytes;
    if (item.kind == CacheItem::Kind::intermediate) collection.remaining_intermediate += item.bytes;
  }
  for (const CacheItem& item : items) {
    const bool intermediate = item.kind == CacheItem::Kind::intermediate;
    const bool excess =
        policy.limit == 0 || collection.remaining > policy.limit ||
        (intermediate && collection.remaining_intermediate > policy.intermediate_limit);
    if ((!excess && !is_debris(item)) || (policy.spare && policy.spare(item))) continue;
    if (!policy.dry_run && !item.remove()) {
      collection.refused = true;
      continue;
    }
    collection.files += item.files.size();
    collection.bytes += item.bytes;
    collection.remaining -= item.bytes;
    if (intermediate) collection.remaining_intermediate -= item.bytes;
  }
  return collection;
}

}  // namespace nullflow
