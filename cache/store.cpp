#include "cache/store.hpp"

#include <cerrno>
#include <utility>

#include "cache/maintenance.hpp"
#include "cache/platform/brief_lock.hpp"
#include "cache/spooler.hpp"

namespace nullflow {
namespace {

constexpr std::size_t short_value = 32 << 10;

/// Short values go in one write, as a call costs more than copying them.
void append_together(PackWriter& pack, std::span<const Blob> blobs) {
  std::string waiting;
  for (const Blob& blob : blobs) {
    if (blob.bytes.size() < short_value) {
      waiting += blob.bytes;
    } else {
      pack.append(std::exchange(waiting, {}));
      pack.append(blob.bytes);
    }
  }
  pack.append(waiting);
}

}  // namespace

Store::Store(const Path& cache) : Store(cache, limits_of(cache)) {}

Store::Store(Path cache, const SizeLimits& limits, Access access)
    : cache_(std::move(cache)),
      access_(access),
      catalog_(cache_, access == Access::read_only),
      quota_(cache_, limits, catalog_),
      spooler_(std::make_unique<Spooler>(cache_, catalog_, quota_)) {}

Store::Store(Path cache, std::uint64_t limit, Access access)
    : cache_(std::move(cache)),
      access_(access),
      catalog_(cache_, access == Access::read_only),
      quota_(cache_, limit, catalog_),
      spooler_(std::make_unique<Spooler>(cache_, catalog_, quota_)) {}

Store::~Store() = default;

std::optional<std::vector<Digest>> Store::find(const Digest& key, Retention retention) {
  return catalog_.find(key, retention);
}

std::optional<std::string> Store::read(const Digest& value) {
  while (const std::optional<Catalog::Place> place = catalog_.locate(value)) {
    const Catalog::Pack& pack = *place->pack;
    try {
      std::string bytes = File::open(pack_path(pack.stem)).read(place->offset, place->size);
      bytes_read_ += bytes.size();
      if (bytes.size() < place->size) throw FileError("read", pack.stem, ENODATA);  // evicted
      if (matches({value, bytes}, pack.retention)) return bytes;
    } catch (const FileError&) {
      catalog_.forget(pack.stem);
      continue;
    }
    // Damage seldom comes alone: find all of it now, so that the run starts over only once.
    catalog_.forget(pack.stem, value);
    verify_pack(pack.stem, pack.retention,
                [&](const Digest& damaged) { catalog_.forget(pack.stem, damaged); });
  }
  return {};
}

void Store::note_checksum(const Blob& blob) {
  if (blob.bytes.size() < short_value) return;
  const std::uint64_t sum = checksum(blob.bytes);
  const std::lock_guard lock(checksums_mutex_);
  checksums_[blob.digest] = sum;
}

bool Store::matches(const Blob& blob, Retention retention) {
  std::optional<std::uint64_t> known;
  if (const std::lock_guard lock(checksums_mutex_); checksums_.contains(blob.digest))
    known = checksums_.at(blob.digest);
  if (known) return checksum(blob.bytes) == *known;
  if (content_digest(blob.bytes, retention) != blob.digest) return false;
  if (retention == Retention::result) note_checksum(blob);
  return true;
}

bool Store::put(const Digest& key, std::span<const Digest> outputs, std::span<const Blob> blobs,
                Retention retention, SweepLease* lease) {
  if (access_ == Access::read_only) return false;
  if (retention == Retention::result) return put_result(key, outputs, blobs);
  const bool stored =
      access_ == Access::read_write && !disk_was_full_ && spooler_->put(key, outputs, blobs, lease);
  if (!stored) ++skipped_;
  return stored;
}

bool Store::put_result(const Digest& key, std::span<const Digest> outputs,
                       std::span<const Blob> blobs) {
  std::vector<Blob> fresh;
  for (const Blob& blob : blobs) {
    if (!catalog_.holds_result(blob.digest)) fresh.push_back(blob);
  }
  for (const Blob& blob : fresh) note_checksum(blob);
  const std::uint64_t bytes = stored_size(lay_out(key, outputs, fresh, 0));
  const auto lock = brief_lock(results_mutex_);
  if (unwritable_) return false;
  if (!quota_.reserve(bytes, Retention::result)) {
    trouble_ = "this run needs more than the cache's size limit; raise --cache-limit";
    return false;
  }
  try {
    append_result(key, outputs, fresh);
  } catch (const FileError& error) {
    unwritable_ = true;
    trouble_ = error.what();
  }
  quota_.settle(bytes, Retention::result);
  return !unwritable_;
}

void Store::append_result(const Digest& key, std::span<const Digest> outputs,
                          std::span<const Blob> blobs) {
  for (int attempt = 1;; ++attempt) {
    if (results_ && (results_->is_full() || results_->is_deleted())) close_results();
    try {
      if (!results_) results_.emplace(cache_, Retention::result, catalog_, quota_);
      const Record record = lay_out(key, outputs, blobs, results_->size());
      append_together(*results_, blobs);
      results_->publish({&record, 1});
      return;
    } catch (const FileError& error) {
      close_results();
      if (error.code() == ESTALE && attempt < 3) continue;  // another machine has evicted the pack
      if (!make_room_after(error)) throw;
    }
  }
}

bool Store::make_room_after(const FileError& error) {
  if ((error.code() != ENOSPC && error.code() != EDQUOT) || disk_was_full_.exchange(true))
    return false;
  spooler_->flush();
  collect_garbage(cache_, {.intermediate_limit = 0});
  return true;
}

void Store::close_results() {
  try {
    if (results_) results_->close();
  } catch (const FileError& error) {
    trouble_ = error.what();
    unwritable_ = !make_room_after(error);
  }
  results_.reset();
}

void Store::flush() {
  if (access_ == Access::read_only) return;
  spooler_->flush();
  catalog_.add_deferred();
  if (spooler_->has_failed()) collect_garbage(cache_, {.intermediate_limit = 0});
}

void Store::close() {
  if (access_ == Access::read_only) return;
  flush();
  const std::lock_guard lock(results_mutex_);
  close_results();
  catalog_.update_tables();
  quota_.enforce();
}

void Store::release_sweeps() {
  if (access_ == Access::read_only) return;
  for (const Path& stem : catalog_.packs_in_use()) {
    if (std::error_code ignored; retention_of(stem) == Retention::intermediate)
      std::filesystem::remove(unfinished_mark_path(stem), ignored);
  }
}

std::optional<std::string> Store::read_note(std::string_view name) const {
  try {
    const std::string bytes = read_file(note_path(cache_, name));
    std::string text = bytes.substr(std::min(bytes.size(), sizeof(Digest)));
    if (bytes.starts_with(sha256(text).view())) return text;
  } catch (const FileError&) {
    // There is no such note.
  }
  return {};
}

void Store::write_note(std::string_view name, std::string_view text) {
  const std::uint64_t bytes = sizeof(Digest) + text.size();
  if (access_ == Access::read_only || read_note(name) == text ||
      !quota_.reserve(bytes, Retention::result))
    return;
  try {
    prepare_store_folder(cache_);
    replace_file(note_path(cache_, name), std::string(sha256(text).view()).append(text));
  } catch (const FileError&) {
    // Without the note, explanations are only less detailed.
  }
  quota_.settle(bytes, Retention::result);
}

std::string Store::trouble() {
  const std::lock_guard lock(results_mutex_);
  return trouble_;
}

}  // namespace nullflow
