#include "cache/index_format.hpp"

#include <algorithm>
#include <optional>

namespace nullflow {
namespace {

constexpr std::string_view frame_magic = "NFI1";
constexpr std::size_t frame_header_size = 16;
constexpr std::size_t payload_header_size = sizeof(Digest) + 8;
static_assert(sizeof(Extent) == sizeof(Digest) + 16, "extents are written without padding");

template <class T>
void append_raw(std::string& bytes, const T& value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <class T>
T take_raw(std::string_view& bytes) {
  T value;
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

/// Takes one frame off the front of `bytes`, or leaves them as they are.
std::optional<Record> take_frame(std::string_view& bytes) {
  if (bytes.size() < frame_header_size + payload_header_size || !bytes.starts_with(frame_magic))
    return {};
  std::string_view rest = bytes.substr(frame_magic.size());
  const auto size = take_raw<std::uint32_t>(rest);
  const auto sum = take_raw<std::uint64_t>(rest);
  if (size > rest.size()) return {};
  const std::string_view payload = rest.substr(0, size);
  Record record;
  record.key = take_raw<Digest>(rest);
  const std::uint64_t outputs = take_raw<std::uint32_t>(rest);
  const std::uint64_t extents = take_raw<std::uint32_t>(rest);
  if (size != payload_header_size + outputs * sizeof(Digest) + extents * sizeof(Extent) ||
      checksum(payload) != sum) {
    return {};
  }
  for (std::uint64_t i = 0; i < outputs; ++i) record.outputs.push_back(take_raw<Digest>(rest));
  for (std::uint64_t i = 0; i < extents; ++i) record.extents.push_back(take_raw<Extent>(rest));
  bytes = rest;
  return record;
}

bool is_unfinished_frame(std::string_view bytes) {
  if (bytes.size() < frame_header_size) return true;
  if (!bytes.starts_with(frame_magic)) return false;
  bytes.remove_prefix(frame_magic.size());
  const auto size = take_raw<std::uint32_t>(bytes);
  const auto sum = take_raw<std::uint64_t>(bytes);
  return size > bytes.size() && checksum(bytes) != sum;
}

}  // namespace

std::size_t frame_size(const Record& record) {
  return frame_header_size + payload_header_size + record.outputs.size() * sizeof(Digest) +
         record.extents.size() * sizeof(Extent);
}

std::string encode_frame(const Record& record) {
  std::string payload;
  payload.reserve(frame_size(record));
  append_raw(payload, record.key);
  append_raw(payload, static_cast<std::uint32_t>(record.outputs.size()));
  append_raw(payload, static_cast<std::uint32_t>(record.extents.size()));
  for (const Digest& output : record.outputs) append_raw(payload, output);
  for (const Extent& extent : record.extents) append_raw(payload, extent);
  std::string frame(frame_magic);
  append_raw(frame, static_cast<std::uint32_t>(payload.size()));
  append_raw(frame, checksum(payload));
  return std::move(payload.insert(0, frame));
}

ParsedIndex parse_index(std::string_view bytes) {
  ParsedIndex index;
  while (!bytes.empty()) {
    if (std::optional<Record> record = take_frame(bytes)) {
      index.records.push_back(std::move(*record));
      continue;
    }
    const std::size_t next = bytes.find(frame_magic, 1);
    if (next != std::string_view::npos || !is_unfinished_frame(bytes)) ++index.damaged;
    bytes.remove_prefix(std::min(next, bytes.size()));
  }
  return index;
}

}  // namespace nullflow
