#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace nullflow {

/// Objects keep their keys in the order of insertion.
using Json = nlohmann::ordered_json;

/// Indented text with a final newline. Doubles read back exactly.
std::string json_text(const Json& json);

/// The value at a dotted path such as "sections.0.area", or null.
const Json* find_path(const Json& json, const std::string& path);

/// Every number, boolean and string under `json`, by dotted path.
std::vector<std::pair<std::string, const Json*>> leaves(const Json& json);

}  // namespace nullflow
