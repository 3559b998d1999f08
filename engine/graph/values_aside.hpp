#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>

namespace nullflow {

/// A nameless temporary file for values that no store takes, so that memory need not hold them.
class ValuesAside : public std::enable_shared_from_this<ValuesAside> {
 public:
  ValuesAside() = default;
  ValuesAside(const ValuesAside&) = delete;
  ValuesAside& operator=(const ValuesAside&) = delete;
  ~ValuesAside();

  /// What reads the bytes back. Null if they are better left in memory, or cannot be written.
  /// Their space is free again once the last copy of that function has gone.
  std::function<std::string()> put(std::string_view bytes);
  /// Holds a short stored value until many others have come: it is usually read next, and reading
  /// it back would cost more than making it did.
  void hold_awhile(std::shared_ptr<const void> value, std::size_t bytes);

  /// What the file takes up on its disk.
  [[nodiscard]] std::size_t bytes_on_disk();

 private:
  class Extent;

  /// The shortest gap that is long enough, or else the end of the file.
  std::size_t claim(std::size_t size);
  void release(std::size_t offset, std::size_t size);
  void open_gap(std::size_t start, std::size_t end);
  /// Gives its end.
  std::size_t close_gap(std::size_t start);

  std::mutex mutex_;  // guards the rest
  int descriptor_ = -1;
  std::size_t kept_in_memory_ = 0;
  std::size_t size_ = 0;
  std::map<std::size_t, std::size_t> gaps_;                  ///< From start to end. No two touch.
  std::set<std::pair<std::size_t, std::size_t>> by_length_;  ///< Their lengths and starts.
  std::deque<std::pair<std::shared_ptr<const void>, std::size_t>> recent_;
  std::size_t recent_bytes_ = 0;
};

}  // namespace nullflow
