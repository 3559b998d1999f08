#include "cache/catalog.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>

#include "cache/platform/brief_lock.hpp"
#include "cache/shelf.hpp"

namespace nullflow {

Catalog::Catalog(Path cache, bool read_only) : cache_(std::move(cache)), read_only_(read_only) {}
Catalog::~Catalog() = default;

Shelf& Catalog::shelf(Retention retention) {
  std::unique_ptr<Shelf>& own = shelves_.at(static_cast<std::size_t>(retention));
  if (!own) own = std::make_unique<Shelf>(cache_, retention, !read_only_);
  return *own;
}

void Catalog::use(Pack& pack) {
  if (pack.in_use) return;
  pack.in_use = true;
  in_use_.insert(pack.stem);
  if (!read_only_) ::utimensat(AT_FDCWD, index_path(pack.stem).c_str(), nullptr, 0);
}

std::optional<Catalog::Place> Catalog::place_on(Shelf& shelf, const Digest& value) {
  std::optional<Place> place;
  shelf.search(value, [&](const Shelf::Found& found) {
    const auto extent = std::ranges::find(found.record.extents, value, &Extent::digest);
    if (extent == found.record.extents.end() || extent->offset > found.pack_bytes ||
        extent->size > found.pack_bytes - extent->offset)
      return false;
    if (const auto bad = damaged_.find(value);
        bad != damaged_.end() && bad->second.contains(found.pack->stem))
      return false;
    place = {found.pack, extent->offset, extent->size};
    return true;
  });
  if (place) use(*place->pack);
  return place;
}

std::optional<Catalog::Place> Catalog::place_of(const Digest& value, Retention likely) {
  if (std::optional<Place> place = place_on(shelf(likely), value)) return place;
  if (likely == Retention::intermediate) return place_on(shelf(Retention::result), value);
  const auto& sweeps = shelves_.at(static_cast<std::size_t>(Retention::intermediate));
  return sweeps ? place_on(*sweeps, value) : std::nullopt;
}

std::optional<std::vector<Digest>> Catalog::find(const Digest& key, Retention retention) {
  const auto lock = brief_lock(mutex_);
  std::optional<std::vector<Digest>> outputs;
  shelf(retention).search(key, [&](const Shelf::Found& node) {
    if (node.record.key != key) return false;
    for (const Digest& output : node.record.outputs) {
      if (!place_of(output, retention)) return false;
    }
    use(*node.pack);
    outputs = node.record.outputs;
    return true;
  });
  return outputs;
}

std::optional<Catalog::Place> Catalog::locate(const Digest& value) {
  const auto lock = brief_lock(mutex_);
  return place_of(value, Retention::result);
}

bool Catalog::holds_result(const Digest& value) {
  const auto lock = brief_lock(mutex_);
  return place_on(shelf(Retention::result), value).has_value();
}

bool Catalog::in_use(const Path& stem) {
  const std::lock_guard lock(mutex_);
  return in_use_.contains(stem);
}

std::set<Path> Catalog::packs_in_use() {
  const std::lock_guard lock(mutex_);
  return in_use_;
}

void Catalog::add(const std::shared_ptr<Pack>& pack, const Record& record) {
  add(pack, {&record, 1}, std::nullopt);
}

void Catalog::add(const std::shared_ptr<Pack>& pack, std::span<const Record> records,
                  std::optional<std::uint64_t> offset) {
  const auto lock = brief_lock(mutex_);
  shelf(pack->retention).add(pack, records, offset);
  use(*pack);
  if (damaged_.empty()) return;
  for (const Record& record : records) {
    for (const Extent& extent : record.extents) {
      if (const auto bad = damaged_.find(extent.digest); bad != damaged_.end())
        bad->second.erase(pack->stem);
    }
  }
}

void Catalog::add_later(const std::shared_ptr<Pack>& pack) {
  const std::lock_guard lock(mutex_);
  use(*pack);
  deferred_.push_back(pack);
}

void Catalog::add_deferred() {
  const std::lock_guard lock(mutex_);
  for (const std::shared_ptr<Pack>& pack : std::exchange(deferred_, {}))
    shelf(pack->retention).read_anew(pack);
}

void Catalog::forget(const Path& stem, const Digest& value) {
  const std::lock_guard lock(mutex_);
  damaged_[value].insert(stem);
}

void Catalog::forget(const Path& stem) {
  const std::lock_guard lock(mutex_);
  in_use_.erase(stem);
  std::erase_if(deferred_, [&](const std::shared_ptr<Pack>& pack) { return pack->stem == stem; });
  if (const auto& own = shelves_.at(static_cast<std::size_t>(retention_of(stem)))) own->drop(stem);
}

void Catalog::update_tables() {
  const std::lock_guard lock(mutex_);
  for (const auto& own : shelves_) {
    if (own) own->update_tables();
  }
}

}  // namespace nullflow
