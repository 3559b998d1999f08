#include "engine/graph/late_write.hpp"

#include "cache/store.hpp"
#include "engine/graph/values_aside.hpp"

namespace nullflow {

LateWrite::LateWrite(Slot& slot, std::string_view bytes)
    : value_(std::exchange(slot.held, nullptr)), bytes_(bytes) {
  slot.read_aside = [instead = instead_, store = slot.store, digest = slot.digest] {
    if (const std::lock_guard lock(instead->mutex); instead->read) return instead->read();
    std::optional<std::string> stored = store->read(digest);
    if (!stored) throw ValueLost();
    return std::move(*stored);
  };
}

void LateWrite::end(bool was_stored, ValuesAside& aside) {
  if (was_stored) return aside.hold_awhile(std::move(value_), bytes_.size());
  const std::lock_guard lock(instead_->mutex);
  instead_->read = aside.put(bytes_);
  if (!instead_->read) instead_->read = [bytes = std::string(bytes_)] { return bytes; };
}

}  // namespace nullflow
