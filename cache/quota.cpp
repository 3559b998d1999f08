#include "cache/quota.hpp"

#include <algorithm>

#include "cache/maintenance.hpp"

namespace nullflow {
namespace {

std::uint64_t minus_or_zero(std::uint64_t a, std::uint64_t b) { return a - std::min(a, b); }

}  // namespace

Quota::Quota(Path cache, std::uint64_t limit, Catalog& catalog)
    : cache_(std::move(cache)), limit_(limit), catalog_(catalog), unsurveyed_(pack_size()) {}

std::uint64_t Quota::pack_size() const {
  return std::clamp<std::uint64_t>(limit_ / 16, 64 << 10, 256 << 20);
}

bool Quota::fits(std::uint64_t bytes, Retention retention) const {
  return on_disk_.total + reserved_.total + bytes <= limit_ &&
         (retention == Retention::result ||
          on_disk_.intermediate + reserved_.intermediate + bytes <= intermediate_limit());
}

void Quota::evict_for(std::uint64_t bytes, Retention retention) {
  const bool for_result = retention == Retention::result;
  CollectionPolicy policy;
  policy.limit = minus_or_zero(limit_, reserved_.total + bytes);
  policy.intermediate_limit =
      minus_or_zero(intermediate_limit(), reserved_.intermediate + (for_result ? 0 : bytes));
  policy.spare = [&](const CacheItem& item) {
    if (item.kind == CacheItem::Kind::intermediate) return open_.contains(item.stem);
    return !for_result || open_.contains(item.stem) || catalog_.in_use(item.stem);
  };
  const Collection collection = collect_garbage(cache_, policy);
  on_disk_ = {collection.remaining, collection.remaining_intermediate};
  unsurveyed_ = 0;
}

bool Quota::reserve(std::uint64_t bytes, Retention retention) {
  const std::lock_guard lock(mutex_);
  const bool intermediate = retention == Retention::intermediate;
  if (bytes > (intermediate ? intermediate_limit() : limit_)) return false;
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
  const std::lock_guard lock(mutex_);
  unsurveyed_ += bytes;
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
