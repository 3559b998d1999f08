#pragma once

#include <algorithm>
#include <list>
#include <memory>
#include <mutex>

namespace nullflow {

/// Keeps the most recently used of some costly tables, each a pure function of its key.
/// Thread-safe.
template <class Key, class Value>
class Memo {
 public:
  explicit Memo(std::size_t capacity) : capacity_(capacity) {}

  template <class Make>
  std::shared_ptr<const Value> get(const Key& key, const Make& make) {
    const std::shared_ptr<Cell> cell = cell_for(key);
    const std::lock_guard lock(cell->mutex);
    if (!cell->value) cell->value = make();
    return cell->value;
  }

 private:
  struct Cell {
    Key key;
    std::mutex mutex;
    std::shared_ptr<const Value> value;
  };

  std::shared_ptr<Cell> cell_for(const Key& key) {
    const std::lock_guard lock(mutex_);
    const auto found = std::find_if(cells_.begin(), cells_.end(),
                                    [&](const auto& cell) { return cell->key == key; });
    if (found != cells_.end()) {
      cells_.splice(cells_.begin(), cells_, found);
    } else {
      cells_.emplace_front(std::make_shared<Cell>())->key = key;
      if (cells_.size() > capacity_) cells_.pop_back();
    }
    return cells_.front();
  }

  std::size_t capacity_;
  std::mutex mutex_;
  std::list<std::shared_ptr<Cell>> cells_;
};

}  // namespace nullflow
