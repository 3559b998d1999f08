#include "engine/graph/values_aside.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <utility>
#include <vector>

#include "cache/platform/brief_lock.hpp"
#include "engine/support/errors.hpp"

namespace nullflow {

ValuesAside::~ValuesAside() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void ValuesAside::hold_awhile(std::shared_ptr<const void> value, std::size_t bytes) {
  constexpr std::size_t short_value = 8 << 10;
  constexpr std::size_t budget = 2 << 20;
  constexpr std::size_t overhead = 256;
  if (bytes > short_value) return;
  std::vector<std::shared_ptr<const void>> let_go;  // after the lock
  const auto lock = brief_lock(mutex_);
  recent_bytes_ += recent_.emplace_back(std::move(value), bytes + overhead).second;
  for (; recent_bytes_ > budget; recent_.pop_front()) {
    recent_bytes_ -= recent_.front().second;
    let_go.push_back(std::move(recent_.front().first));
  }
}

/// One value's part of the file.
class ValuesAside::Extent {
 public:
  Extent(std::shared_ptr<ValuesAside> file, std::size_t size)
      : file_(std::move(file)), offset_(file_->claim(size)), size_(size) {}
  Extent(const Extent&) = delete;
  Extent& operator=(const Extent&) = delete;
  ~Extent() { file_->release(offset_, size_); }

  [[nodiscard]] bool write(std::string_view bytes) const {
    return ::pwrite(file_->descriptor_, bytes.data(), size_, static_cast<off_t>(offset_)) ==
           std::ssize(bytes);
  }

  [[nodiscard]] std::string read() const {
    std::string bytes(size_, '\0');
    if (::pread(file_->descriptor_, bytes.data(), size_, static_cast<off_t>(offset_)) !=
        std::ssize(bytes))
      throw ComputeError("a temporary file could not be read back; set TMPDIR, or use the cache");
    return bytes;
  }

 private:
  std::shared_ptr<ValuesAside> file_;
  std::size_t offset_;
  std::size_t size_;
};

void ValuesAside::open_gap(std::size_t start, std::size_t end) {
  gaps_[start] = end;
  by_length_.emplace(end - start, start);
}

std::size_t ValuesAside::close_gap(std::size_t start) {
  const std::size_t end = gaps_.extract(start).mapped();
  by_length_.erase({end - start, start});
  return end;
}

std::size_t ValuesAside::claim(std::size_t size) {
  const std::lock_guard lock(mutex_);
  const auto gap = by_length_.lower_bound({size, 0});
  if (gap == by_length_.end()) return std::exchange(size_, size_ + size);
  const std::size_t start = gap->second;
  if (const std::size_t end = close_gap(start); start + size < end) open_gap(start + size, end);
  return start;
}

void ValuesAside::release(std::size_t offset, std::size_t size) {
  const std::lock_guard lock(mutex_);
  std::size_t start = offset;
  std::size_t end = offset + size;
  if (gaps_.contains(end)) end = close_gap(end);
  if (auto before = gaps_.lower_bound(start);
      before != gaps_.begin() && (--before)->second == start)
    close_gap(start = before->first);
  // If the file system cannot take the space back, later values still use it.
  if (end == size_) {
    std::ignore = ::ftruncate(descriptor_, static_cast<off_t>(size_ = start));
  } else {
    open_gap(start, end);
    std::ignore = ::fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                              static_cast<off_t>(start), static_cast<off_t>(end - start));
  }
}

std::size_t ValuesAside::bytes_on_disk() {
  const std::lock_guard lock(mutex_);
  struct stat status {};
  return ::fstat(descriptor_, &status) == 0 ? S_BLKSIZE * status.st_blocks : 0;
}

std::function<std::string()> ValuesAside::put(std::string_view bytes) {
  constexpr std::size_t worth_no_file = 32 << 20;
  {
    const std::lock_guard lock(mutex_);
    if (kept_in_memory_ + bytes.size() <= worth_no_file) {
      kept_in_memory_ += bytes.size();
      return nullptr;
    }
    if (descriptor_ < 0) {
      const char* folder = std::getenv("TMPDIR");
      descriptor_ =
          ::open(folder != nullptr ? folder : "/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    }
    if (descriptor_ < 0) return nullptr;
  }
  const auto extent = std::make_shared<const Extent>(shared_from_this(), bytes.size());
  if (!extent->write(bytes)) return nullptr;
  return [extent] { return extent->read(); };
}

}  // namespace nullflow
