#pragma once

#include <functional>
#include <map>

#include "engine/stage/key.hpp"

namespace nullflow {

/// A stage's keys in one case, checked against their declarations.
class Settings {
 public:
  /// Makes the "FILE:LINE: key: cause" of a key, or of the nearest table above it that was written.
  using Locator = std::function<std::string(const std::string& path, const std::string& cause)>;

  Settings(const std::vector<Key>& keys, std::map<std::string, Setting> given, Locator locator);

  /// True if the user wrote this key, or any key under it.
  [[nodiscard]] bool has(const std::string& path) const;
  /// The value, or the declared default. A key with neither is refused as missing.
  const Setting& operator[](const std::string& path) const;
  /// For defaults that the kind works out itself.
  double number_or(const std::string& path, double fallback) const;

  [[noreturn]] void refuse(const std::string& path, const std::string& cause) const;
  [[nodiscard]] std::string message(const std::string& path, const std::string& cause) const {
    return locator_(path, cause);
  }

  [[nodiscard]] const std::map<std::string, Setting>& given() const { return given_; }
  /// The defaults that the kind has consulted so far.
  [[nodiscard]] const std::map<std::string, Setting>& defaults() const { return defaults_; }

 private:
  const std::vector<Key>* keys_;
  std::map<std::string, Setting> given_;
  mutable std::map<std::string, Setting> defaults_;
  Locator locator_;
};

}  // namespace nullflow
