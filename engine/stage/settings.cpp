#include "engine/stage/settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"

namespace nullflow {

Settings::Settings(const std::vector<Key>& keys, std::map<std::string, Setting> given,
                   Locator locator)
    : keys_(&keys), given_(std::move(given)), locator_(std::move(locator)) {
  for (const Key& key : keys) {
    if (key.is_required()) (*this)[key.path];
  }
}

bool Settings::has(const std::string& path) const {
  const auto below = given_.lower_bound(path + ".");
  return given_.contains(path) || (below != given_.end() && below->first.starts_with(path + "."));
}

const Setting& Settings::operator[](const std::string& path) const {
  if (const auto found = given_.find(path); found != given_.end()) return found->second;
  const auto key = std::ranges::find(*keys_, path, &Key::path);
  if (key == keys_->end()) throw std::logic_error("a stage kind reads the undeclared key " + path);
  if (!key->fallback)
    refuse(path, fmt::format("this key is missing; give it {} ({})", key->type_text(), key->help));
  return defaults_.try_emplace(path, *key->fallback).first->second;
}

double Settings::number_or(const std::string& path, double fallback) const {
  return has(path) ? (*this)[path].number()
                   : defaults_.try_emplace(path, Setting{fallback}).first->second.number();
}

void Settings::refuse(const std::string& path, const std::string& cause) const {
  throw InputError(message(path, cause));
}

}  // namespace nullflow
