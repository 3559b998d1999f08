#include "cache/layout.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

namespace nullflow {
namespace {

std::optional<CacheItem::Kind> kind_of_file(std::string_view name) {
  constexpr std::size_t digits = 16;
  const std::size_t dash = name.find('-');
  if (dash == std::string_view::npos ||
      name.find_first_not_of("0123456789abcdef", dash + 1) != dash + 1 + digits) {
    return {};
  }
  const std::string_view prefix = name.substr(0, dash);
  const std::string_view extension = name.substr(dash + 1 + digits);
  const bool packed = extension == ".pack" || extension == ".index";
  if (prefix == "result" && packed) return CacheItem::Kind::result;
  if (prefix == "intermediate" && packed) return CacheItem::Kind::intermediate;
  if (prefix == "note" && extension == ".note") return CacheItem::Kind::note;
  if (prefix == "pending" && extension == ".tmp") return CacheItem::Kind::pending;
  return {};
}

}  // namespace

bool CacheItem::remove() const {
  bool removed = true;
  for (const Path& file : files) {
    std::error_code error;
    std::filesystem::remove(file, error);
    removed = removed && !error;
  }
  return removed;
}

Path store_folder(const Path& cache) { return cache / "nullflow-store-1"; }

void prepare_store_folder(const Path& cache) {
  make_directories(store_folder(cache));
  const Path tag = store_folder(cache) / "CACHEDIR.TAG";
  std::error_code error;
  if (!std::filesystem::exists(tag, error))
    replace_file(tag, "Signature: 8a477f597d28d172789f06886806bc55\n");
}

Path new_pack_stem(const Path& cache, Retention retention) {
  return store_folder(cache) /
         ((retention == Retention::result ? "result-" : "intermediate-") + random_name());
}

Path pack_path(const Path& stem) { return stem.string() + ".pack"; }
Path index_path(const Path& stem) { return stem.string() + ".index"; }

Path note_path(const Path& cache, std::string_view name) {
  return store_folder(cache) / ("note-" + sha256(name).hex().substr(0, 16) + ".note");
}

CacheItem::Kind item_kind(Retention retention) {
  return retention == Retention::result ? CacheItem::Kind::result : CacheItem::Kind::intermediate;
}

std::vector<CacheItem> list_items(const Path& cache) {
  std::map<Path, CacheItem> by_stem;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(store_folder(cache), error), end;
       !error && entry != end; entry.increment(error)) {
    const auto kind = kind_of_file(entry->path().filename().string());
    std::error_code gone;  // another process may be collecting too
    if (!kind || entry->is_symlink(gone) || !entry->is_regular_file(gone)) continue;
    const std::uint64_t size = entry->file_size(gone);
    if (gone) continue;
    const Path stem = Path(entry->path()).replace_extension();
    CacheItem& item = by_stem[stem];
    item.kind = *kind;
    item.stem = stem;
    item.files.push_back(entry->path());
    item.bytes += size;
    item.used = std::max(item.used, entry->last_write_time(gone));
  }
  std::vector<CacheItem> items;
  for (auto& [stem, item] : by_stem) {
    std::sort(item.files.begin(), item.files.end());  // the index goes before its pack
    items.push_back(std::move(item));
  }
  std::sort(items.begin(), items.end(), [](const CacheItem& a, const CacheItem& b) {
    return std::tie(a.kind, a.used) < std::tie(b.kind, b.used);
  });
  return items;
}

}  // namespace nullflow
