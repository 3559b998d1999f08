#pragma once

#include "engine/graph/task.hpp"

namespace nullflow {

class ValuesAside;

/// A result whose readers start before the store has it. Until then they share its value, which is
/// kept alive here and not in the slot, since other slots may adopt that one and would hold it on.
class LateWrite {
 public:
  /// `bytes` must last until `end`.
  LateWrite(Slot& slot, std::string_view bytes);

  /// If the store has refused the bytes, they are kept for as long as any slot may read them.
  void end(bool was_stored, ValuesAside& aside);

 private:
  struct Copy {
    std::mutex mutex;
    std::function<std::string()> read;  ///< Null unless the store has refused the bytes.
  };

  Slot::Object value_;
  std::string_view bytes_;
  std::shared_ptr<Copy> instead_ = std::make_shared<Copy>();
};

}  // namespace nullflow
