#include "cache/catalog.hpp"

#include <fcntl.h>
#include <sys/stat.h>

namespace nullflow {
namespace {

/// Older intermediates are not worth the time that it takes every cold run to read their names.
constexpr std::size_t intermediate_index_budget = 8 << 20;

}  // namespace

Catalog::Catalog(Path cache, bool read_only) : cache_(std::move(cache)), read_only_(read_only) {}

void Catalog::load(Retention retention) {
  if (!loaded_.insert(retention).second) return;
  const std::vector<CacheItem> items = list_items(cache_);
  std::uint64_t budget =
      retention == Retention::intermediate ? intermediate_index_budget : UINT64_MAX;
  for (auto item = items.rbegin(); item != items.rend(); ++item) {
    if (item->kind != item_kind(retention)) continue;
    if (budget == 0) break;
    try {
      const std::string frames = File::open(index_path(item->stem)).read(0, budget);
      const std::uint64_t size = File::open(pack_path(item->stem)).size();
      budget -= frames.size();
      const auto pack = std::make_shared<Pack>(Pack{item->stem, retention});
      std::vector<Record> records = parse_index(frames).records;
      if (nodes_.empty()) {
        nodes_.reserve(records.size());
        places_.reserve(2 * records.size());
      }
      for (Record& record : records) {
        std::erase_if(record.extents,
                      [&](const Extent& e) { return e.offset > size || e.size > size - e.offset; });
        insert(pack, record);
      }
    } catch (const FileError&) {
      // A pack that is half deleted or unreadable is a pack of misses.
    }
  }
}

void Catalog::insert(const std::shared_ptr<Pack>& pack, const Record& record) {
  nodes_.try_emplace(record.key, Node{pack, record.outputs});
  for (const Extent& extent : record.extents)
    places_.emplace(extent.digest, Place{pack, extent.offset, extent.size});
}

void Catalog::use(Pack& pack) {
  if (pack.in_use) return;
  pack.in_use = true;
  in_use_.insert(pack.stem);
  if (!read_only_) ::utimensat(AT_FDCWD, index_path(pack.stem).c_str(), nullptr, 0);
}

const Catalog::Place* Catalog::place_of(const Digest& value) {
  const auto found = places_.find(value);
  if (found == places_.end()) return nullptr;
  use(*found->second.pack);
  return &found->second;
}

std::optional<std::vector<Digest>> Catalog::find(const Digest& key, Retention retention) {
  const std::lock_guard lock(mutex_);
  load(Retention::result);
  load(retention);
  const auto node = nodes_.find(key);
  if (node == nodes_.end()) return {};
  for (const Digest& output : node->second.outputs) {
    if (place_of(output) == nullptr) return {};
  }
  use(*node->second.pack);
  return node->second.outputs;
}

std::optional<Catalog::Place> Catalog::locate(const Digest& value) {
  const std::lock_guard lock(mutex_);
  load(Retention::result);
  const Place* place = place_of(value);
  return place != nullptr ? std::optional(*place) : std::nullopt;
}

bool Catalog::in_use(const Path& stem) {
  const std::lock_guard lock(mutex_);
  return in_use_.contains(stem);
}

void Catalog::add(const std::shared_ptr<Pack>& pack, const Record& record) {
  const std::lock_guard lock(mutex_);
  nodes_.erase(record.key);
  insert(pack, record);
  use(*pack);
}

void Catalog::forget(const Path& stem, const Digest& value) {
  const std::lock_guard lock(mutex_);
  auto [place, end] = places_.equal_range(value);
  while (place != end)
    place = place->second.pack->stem == stem ? places_.erase(place) : std::next(place);
}

void Catalog::forget(const Path& stem) {
  const std::lock_guard lock(mutex_);
  std::erase_if(places_, [&](const auto& entry) {
    return entry.second.pack->stem.native() == stem.native();
  });
}

}  // namespace nullflow
