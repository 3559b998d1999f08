#pragma once

#include "engine/pipeline/entry.hpp"

// All of these throw InputError.

namespace nullflow {

Document parse_document(std::string_view text, const Path& path);
Document read_document(const Path& path);

/// Applies one --set NAME=VALUE. NAME is a parameter, which is thereby pinned, or a dotted key.
void apply_override(Document& document, const std::string& assignment);

/// The entry at a path of keys, with the tables that lead to it made as needed.
Entry& entry_at(Entry& table, const std::vector<std::string>& keys);

}  // namespace nullflow
