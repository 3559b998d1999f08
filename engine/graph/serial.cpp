#include "engine/graph/serial.hpp"

#include <istream>
#include <ostream>

namespace nullflow {
namespace {

/// Counts, or appends if given a string.
class ByteSink : public std::streambuf {
 public:
  std::string* bytes = nullptr;
  std::size_t size = 0;

 protected:
  std::streamsize xsputn(const char* data, std::streamsize count) override {
    if (bytes != nullptr) bytes->append(data, count);
    size += count;
    return count;
  }
};

class ByteSource : public std::streambuf {
 public:
  explicit ByteSource(std::string_view bytes) : bytes_(bytes) {}

 protected:
  std::streamsize xsgetn(char* data, std::streamsize count) override {
    const std::size_t got = bytes_.copy(data, count);
    bytes_.remove_prefix(got);
    return static_cast<std::streamsize>(got);
  }

 private:
  std::string_view bytes_;
};

}  // namespace

std::string write_archive(const std::function<void(cereal::BinaryOutputArchive&)>& write) {
  ByteSink sink;
  std::ostream stream(&sink);
  const auto pass = [&] {
    cereal::BinaryOutputArchive archive(stream);
    write(archive);
  };
  pass();  // sized first, so that large arrays are copied once
  std::string bytes;
  bytes.reserve(sink.size);
  sink.bytes = &bytes;
  pass();
  return bytes;
}

void read_archive(std::string_view bytes,
                  const std::function<void(cereal::BinaryInputArchive&)>& read) {
  ByteSource source(bytes);
  std::istream stream(&source);
  cereal::BinaryInputArchive archive(stream);
  read(archive);
}

}  // namespace nullflow
