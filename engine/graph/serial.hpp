#pragma once

#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/tuple.hpp>
#include <cereal/types/utility.hpp>
#include <cereal/types/vector.hpp>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace nullflow {

/// Serialised bytes.
struct Archived {
  std::shared_ptr<void> buffer;
  std::string_view bytes;
};

Archived write_archive(const std::function<void(cereal::BinaryOutputArchive&)>& write);
void read_archive(std::string_view bytes,
                  const std::function<void(cereal::BinaryInputArchive&)>& read);

template <class T>
Archived archived(const T& value) {
  return write_archive([&](cereal::BinaryOutputArchive& archive) { archive(value); });
}

/// Cereal trusts the lengths that it reads: give it only bytes whose hash has been checked.
template <class T>
T from_bytes(std::string_view bytes) {
  T value;
  read_archive(bytes, [&](cereal::BinaryInputArchive& archive) { archive(value); });
  return value;
}

}  // namespace nullflow

/// Declares the members that make up a value, and so its hash. List every one.
#define NULLFLOW_MEMBERS(...)        \
  template <class Archive>           \
  void serialize(Archive& archive) { \
    archive(__VA_ARGS__);            \
  }
