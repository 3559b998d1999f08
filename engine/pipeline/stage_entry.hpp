#pragma once

#include "engine/pipeline/expectation.hpp"
#include "engine/stage/registry.hpp"
#include "engine/stage/settings.hpp"

namespace nullflow {

/// One [stage.NAME] table, with its kind found and its keys known to that kind.
struct StageEntry {
  std::string name;
  const StageKind* kind = nullptr;
  const Entry* table = nullptr;
  std::map<std::string, const Entry*> keys;                  ///< By dotted path.
  std::map<std::string, std::vector<std::string>> siblings;  ///< For keys that default to them.
  std::vector<std::string> reads;
  std::vector<ExpectEntry> expectations;

  [[nodiscard]] std::string subject() const { return "stage." + toml_key(name); }
  /// "FILE:LINE: stage.NAME.KEY: cause". `path` may be empty, or name a key that was left out.
  [[nodiscard]] std::string message(const Document& document, const std::string& path,
                                    const std::string& cause) const;
};

/// Every stage, each after those that it reads. Throws InputError.
std::vector<StageEntry> read_stages(const Document& document, const Registry& registry);

/// Evaluates a stage's keys for one case. Throws InputError.
Settings read_settings(const StageEntry& stage, Parameters& parameters);

}  // namespace nullflow
