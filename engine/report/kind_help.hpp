#pragma once

#include "engine/stage/registry.hpp"

namespace nullflow {

/// One line a kind.
std::string kind_summaries(const Registry& registry);
/// A kind's keys, defaults and results for a terminal.
std::string kind_text(const StageKind& kind);
/// The same as a section of docs/kinds.md.
std::string kind_markdown(const StageKind& kind);

}  // namespace nullflow
