#include "engine/support/json.hpp"

#include "engine/support/text.hpp"

namespace nullflow {
namespace {

void collect_leaves(const Json& json, const std::string& path,
                    std::vector<std::pair<std::string, const Json*>>& found) {
  if (!json.is_structured()) {
    if (!json.is_null()) found.emplace_back(path, &json);
    return;
  }
  for (const auto& item : json.items())
    collect_leaves(item.value(), path.empty() ? item.key() : path + "." + item.key(), found);
}

}  // namespace

std::string json_text(const Json& json) {
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

const Json* find_path(const Json& json, const std::string& path) {
  const Json* at = &json;
  for (const std::string& part : split(path, '.')) {
    const double index = parse_number(part).value_or(-1);
    if (at->is_array() && index >= 0 && index < static_cast<double>(at->size())) {
      at = &at->at(static_cast<std::size_t>(index));
    } else if (at->is_object() && at->contains(part)) {
      at = &at->at(part);
    } else {
      return nullptr;
    }
  }
  return at->is_null() ? nullptr : at;
}

std::vector<std::pair<std::string, const Json*>> leaves(const Json& json) {
  std::vector<std::pair<std::string, const Json*>> found;
  collect_leaves(json, "", found);
  return found;
}

}  // namespace nullflow
