// Any bytes are an index. Whatever records they hold encode back to the same, and no extent that
// they name makes the store return bytes other than those of the digest.

#include <cstdint>

#include "cache/store.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace nullflow;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  // No fuzzer guesses a checksum, so the bytes also go in as the payload of a well-formed frame.
  const auto length = static_cast<std::uint32_t>(size);
  const std::uint64_t sum = checksum(bytes);
  const std::string frames =
      "NFI1" + std::string(reinterpret_cast<const char*>(&length), sizeof length) +
      std::string(reinterpret_cast<const char*>(&sum), sizeof sum) + bytes + bytes;
  const std::vector<Record> records = parse_index(frames).records;
  std::string encoded;
  for (const Record& record : records) encoded += encode_frame(record);
  if (parse_index(encoded).records != records) __builtin_trap();
  if (records.empty()) return 0;

  const Path cache = std::filesystem::temp_directory_path() / ("nullflow-fuzz-" + random_name());
  prepare_store_folder(cache);
  const Path stem = new_pack_stem(cache, Retention::result);
  write_new_file(index_path(stem), frames);
  write_new_file(pack_path(stem), bytes);
  Store store(cache);
  for (const Record& record : records) {
    store.find(record.key, Retention::result);
    for (const Extent& extent : record.extents) {
      const std::optional<std::string> value = store.read(extent.digest);
      if (value && sha256(*value) != extent.digest) __builtin_trap();
    }
  }
  std::filesystem::remove_all(cache);
  return 0;
}
