#include "cache/quota.hpp"

#include <algorithm>
#include <utility>

#include "cache/maintenance.hpp"
#include "cache/platform/brief_lock.hpp"

namespace nullflow {
namespace {

std::uint64_t minus_or_zero(std::uint64_t a, std::uint64_t b) { return a - std::min(a, b); }

std::uint64_t pack_size_within(std::uint64_t limit) {
  return std::clamp<std::uint64_t>(limit / 16, 64 << 10, 256 << 20);
}

}  // namespace

Quota::Quota(Path cache, std::uint64_t limit, Catalog& catalog)
    : cache_(std::move(cache)),
      limit_(limit),
      intermediate_limit_(SizeLimits{.total = limit}.sweep_budget()),
      catalog_(catalog),
      unsurveyed_(pack_size()) {}

Quota::Quota(Path cache, const SizeLimits& limits, Catalog& catalog)
    : Quota(std::move(cache), limits.total, catalog) {
  intermediate_limit_ = limits.sweep_budget();
  follows_cache_ = true;
  last_seen_ = stored_limits(cache_);
  if (limits != last_seen_) to_store_ = limits;
}

std::uint64_t Quota::pack_size() const { return pack_size_within(limit()); }
std::uint64_t Quota::intermediate_pack_size() const {
  return pack_size_within(intermediate_limit());
}

void Quota::share_limits() {
  if (!follows_cache_) return;
  const std::optional<SizeLimits> stored = stored_limits(cache_);
  const std::optional<SizeLimits> own = std::exchange(to_store_, {});
  if (own && (own->chosen || !stored)) {
    try {
      store_limits(cache_, *own);
      last_seen_ = own;
    } catch (const FileError&) {
      // Results meet the same fault, and it is reported there.
    }
  } else if (stored && stored != std::exchange(last_seen_, stored)) {
    limit_ = stored->total;
    intermediate_limit_ = stored->sweep_budget();
  }
}

bool Quota::fits(std::uint64_t bytes, Retention retention) const {
  return on_disk_.total + reserved_.total + bytes <= limit() &&
         (retention == Retention::result ||
          on_disk_.intermediate + reserved_.intermediate + bytes <= intermediate_limit());
}

void Quota::evict_for(std::uint64_t bytes, Retention retention) {
  share_limits();
  const bool for_result = retention == Retention::result;
  CollectionPolicy policy;
  policy.limit = minus_or_zero(limit(), reserved_.total + bytes);
  policy.intermediate_limit =
      minus_or_zero(intermediate_limit(), reserved_.intermediate + (for_result ? 0 : bytes));
  policy.spare = [&](const CacheItem& item) {
    if (item.kind == CacheItem::Kind::intermediate) return open_.contains(item.stem);
    if (item.kind == CacheItem::Kind::table && retention_of(item.stem) == Retention::intermediate)
      return false;
    return !for_result || open_.contains(item.stem) || catalog_.in_use(item.stem);
  };
  // Each eviction lists the folder, so it leaves room for as much as this run has written.
  constexpr std::uint64_t finest_step = 64;
  policy.slack = std::min(written_, (for_result ? limit() : intermediate_limit()) / finest_step);
  evict(std::move(policy));
}

void Quota::enforce() {
  const std::lock_guard lock(mutex_);
  if (std::error_code error; std::filesystem::exists(store_folder(cache_), error)) share_limits();
  evict({.limit = limit(), .intermediate_limit = intermediate_limit()});
}

std::uint64_t Quota::evicted_result_bytes() {
  const std::lock_guard lock(mutex_);
  return evicted_results_;
}

void Quota::evict(CollectionPolicy policy) {
  policy.is_own = [&](const CacheItem& item) { return catalog_.in_use(item.stem); };
  policy.on_deleted = [&](const CacheItem& item) { catalog_.forget(item.stem); };
  // A file system frees a file's blocks when it is last closed, which takes milliseconds for a
  // pack. That is left to another thread, as all others may be waiting for this one.
  constexpr std::size_t most_open = 16;
  std::vector<File> doomed;
  policy.before_deleting = [&](const CacheItem& item) {
    if (item.kind != CacheItem::Kind::intermediate || doomed.size() == most_open) return;
    try {
      doomed.push_back(File::open(pack_path(item.stem)));
    } catch (const FileError&) {
      // It has gone already.
    }
  };
  const Collection collection = collect_garbage(cache_, policy);
  if (!doomed.empty())
    closing_ = std::async([files = std::move(doomed)]() mutable { files.clear(); });
  evicted_results_ += collection.result_bytes;
  on_disk_ = {collection.remaining, collection.remaining_intermediate};
  unsurveyed_ = 0;
}

bool Quota::reserve(std::uint64_t bytes, Retention retention) {
  const auto lock = brief_lock(mutex_);
  const bool intermediate = retention == Retention::intermediate;
  if (bytes > (intermediate ? intermediate_limit() : limit())) return false;
  if (unsurveyed_ >= pack_size() || !fits(bytes, retention)) {
    const auto now = std::chrono::steady_clock::now();
    auto& retry_after = retry_after_.at(intermediate ? 1 : 0);
    if (now < retry_after) return false;
    evict_for(bytes, retention);
    if (!fits(bytes, retention)) {
      retry_after = now + std::chrono::milliseconds(200);
      return false;
    }
  }
  reserved_.total += bytes;
  if (intermediate) reserved_.intermediate += bytes;
  return true;
}

void Quota::settle(std::uint64_t bytes, Retention retention) {
  const auto lock = brief_lock(mutex_);
  unsurveyed_ += bytes;
  written_ += bytes;
  reserved_.total -= bytes;
  on_disk_.total += bytes;
  if (retention == Retention::intermediate) {
    reserved_.intermediate -= bytes;
    on_disk_.intermediate += bytes;
  }
}

void Quota::set_open(const Path& stem, bool open) {
  const std::lock_guard lock(mutex_);
  if (open) {
    open_.insert(stem);
  } else {
    open_.erase(stem);
  }
}

}  // namespace nullflow
