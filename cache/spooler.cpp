#include "cache/spooler.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "cache/platform/brief_lock.hpp"
#include "cache/sweep_lease.hpp"

namespace nullflow {

/// Only those that are used take memory, and on huge pages the kernel has few to pin. They are not
/// in the heap, whose own huge pages they would displace.
struct Spooler::Buffers {
  static constexpr std::size_t huge_page = 2 << 20;
  static constexpr std::size_t mapped_size = most_chunks * chunk_size + huge_page;

  Buffers()
      : mapped(::mmap(nullptr, mapped_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
                      0)) {
    if (mapped == MAP_FAILED) throw std::bad_alloc();
    ::madvise(mapped, mapped_size, MADV_HUGEPAGE);
  }
  Buffers(const Buffers&) = delete;
  Buffers& operator=(const Buffers&) = delete;
  ~Buffers() { ::munmap(mapped, mapped_size); }

  [[nodiscard]] Buffer* at(std::size_t index) const {
    void* start = mapped;
    std::size_t size = mapped_size;
    return static_cast<Buffer*>(std::align(huge_page, most_chunks * chunk_size, start, size)) +
           index;
  }

  void* mapped;
};

Spooler::Spooler(Path cache, Catalog& catalog, Quota& quota)
    : cache_(std::move(cache)),
      catalog_(catalog),
      quota_(quota),
      writer_([this] { write_chunks(); }) {}

Spooler::~Spooler() {
  flush();
  {
    const std::lock_guard lock(queue_mutex_);
    closing_ = true;
  }
  changed_.notify_all();
  writer_.join();
}

bool Spooler::may_accept(std::uint64_t bytes) {
  const auto lock = brief_lock(queue_mutex_);
  const bool would_wait = queue_.size() + bytes / chunk_size + 1 >= depth_;
  const bool patient = waited_ < std::chrono::milliseconds(500) + (Clock::now() - started_) / 10;
  return !failed_ && (patient || !would_wait);
}

bool Spooler::put(const Digest& key, std::span<const Digest> outputs, std::span<const Blob> blobs,
                  SweepLease* lease) {
  const auto lock = brief_lock(filling_mutex_);
  Record record = lay_out(key, outputs, blobs, offset_);
  const std::uint64_t bytes = stored_size(record);
  if (!may_accept(bytes) || !quota_.reserve(bytes, Retention::intermediate)) return false;
  if (lease != nullptr) {
    if (!mark_) mark_ = std::make_shared<UnfinishedMark>();
    lease->hold(mark_);
  }
  for (const Blob& blob : blobs) copy_in(blob.bytes);
  filling_.records.push_back(std::move(record));
  pack_bytes_ += bytes;
  if (pack_bytes_ >= quota_.intermediate_pack_size()) submit(true);
  return true;
}

void Spooler::copy_in(std::string_view bytes) {
  offset_ += bytes.size();
  while (!bytes.empty()) {
    if (!buffers_) buffers_ = std::make_unique<Buffers>();
    if (filling_.buffer == nullptr) filling_.buffer = buffers_->at(buffers_used_++);
    const std::size_t count =
        bytes.copy(filling_.buffer->data() + filling_.size, chunk_size - filling_.size);
    bytes.remove_prefix(count);
    filling_.size += count;
    if (filling_.size == chunk_size) submit(false);
  }
}

void Spooler::submit(bool ends_pack) {
  filling_.ends_pack = ends_pack;
  filling_.mark = ends_pack ? std::move(mark_) : mark_;
  if (ends_pack) offset_ = pack_bytes_ = 0;
  std::unique_lock lock(queue_mutex_);
  queue_.push_back(std::exchange(filling_, {}));
  changed_.notify_all();
  const Clock::time_point before = Clock::now();
  const Clock::duration allowed = std::chrono::milliseconds(2) + (before - started_) / 100;
  if (queue_.size() == depth_ && waited_ > depth_ / 4 * allowed && depth_ < most_chunks)
    depth_ += 2;
  changed_.wait(lock, [&] { return queue_.size() < depth_; });
  waited_ += Clock::now() - before;
  if (!spare_.empty()) {
    filling_.buffer = spare_.back();
    spare_.pop_back();
  }
}

void Spooler::flush() {
  const std::lock_guard filling(filling_mutex_);
  if (pack_bytes_ > 0) submit(true);
  std::unique_lock lock(queue_mutex_);
  changed_.wait(lock, [&] { return queue_.empty(); });
}

bool Spooler::has_failed() {
  const std::lock_guard lock(queue_mutex_);
  return failed_;
}

void Spooler::write_chunks() {
  std::optional<PackWriter> pack;
  std::unique_lock lock(queue_mutex_);
  while (true) {
    changed_.wait(lock, [&] { return closing_ || !queue_.empty(); });
    if (queue_.empty()) return;
    Chunk& chunk = queue_.front();
    bool failed = failed_;
    lock.unlock();
    try {
      if (!failed) {
        if (!pack) pack.emplace(cache_, Retention::intermediate, catalog_, quota_);
        if (chunk.mark) chunk.mark->place(pack->stem());
        if (chunk.buffer != nullptr) pack->append_blocks({chunk.buffer->data(), chunk.size});
        pack->publish(chunk.records);
        if (chunk.ends_pack) pack->close();
      }
    } catch (const FileError&) {
      failed = true;  // results meet the same fault, and it is reported there
    }
    std::uint64_t bytes = 0;
    for (const Record& record : chunk.records) bytes += stored_size(record);
    quota_.settle(bytes, Retention::intermediate);
    chunk.records = {};
    chunk.mark = nullptr;
    if (chunk.ends_pack || failed) pack.reset();
    lock.lock();
    failed_ = failed;
    if (chunk.buffer != nullptr) spare_.push_back(chunk.buffer);
    queue_.pop_front();
    changed_.notify_all();
  }
}

}  // namespace nullflow
