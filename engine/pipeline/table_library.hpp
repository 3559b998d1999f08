#pragma once

#include <map>
#include <mutex>

#include "engine/formula/formula.hpp"
#include "engine/pipeline/entry.hpp"

namespace nullflow {

/// The profiles that a pipeline takes from files, each read once. Thread-safe.
class TableLibrary {
 public:
  /// The formula for `{ file = "…", of = "v", column = … }`. Throws InputError.
  Formula formula(const Document& document, const Entry& entry, const std::string& subject);

 private:
  std::mutex mutex_;
  std::map<const Entry*, Formula> loaded_;
};

/// The file that such an entry names, which is relative to the pipeline.
Path table_path(const Document& document, const Entry& entry);

}  // namespace nullflow
