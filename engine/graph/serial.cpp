#include "engine/graph/serial.hpp"

#include <algorithm>
#include <istream>
#include <ostream>
#include <utility>

#include "engine/graph/sizing.hpp"
#include "engine/support/memory.hpp"
#include "engine/support/parallel.hpp"

namespace nullflow {
namespace {

/// One for each thread, since making a stream takes longer than writing a small value.
std::ostream& sink_stream() {
  thread_local std::ostream stream(nullptr);
  return stream;
}

/// Counts, and also copies if given a place to. While it lives, it takes what that stream is given.
class ByteSink : public std::streambuf {
 public:
  ByteSink() : outer_(sink_stream().rdbuf(this)) {}
  ByteSink(const ByteSink&) = delete;
  ByteSink& operator=(const ByteSink&) = delete;
  ~ByteSink() override { sink_stream().rdbuf(outer_); }

  char* bytes = nullptr;
  std::size_t size = 0;

 protected:
  std::streamsize xsputn(const char* data, std::streamsize count) override {
    constexpr std::streamsize block = 128 << 10;
    char* const to = bytes != nullptr ? bytes + size : nullptr;
    size += count;
    if (to != nullptr && count <= block) std::copy_n(data, count, to);
    if (to == nullptr || count <= block) return count;
    parallel_each(static_cast<int>((count + block - 1) / block),
                  {.streamed = count / sizeof(double) * 2}, [&](int k) {
                    std::copy_n(data + k * block, std::min(block, count - k * block),
                                to + k * block);
                  });
    return count;
  }

 private:
  std::streambuf* outer_;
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

bool is_sizing_archive() {
  const auto* sink = static_cast<const ByteSink*>(sink_stream().rdbuf());
  return sink != nullptr && sink->bytes == nullptr;
}

Archived write_archive(const std::function<void(cereal::BinaryOutputArchive&)>& write) {
  ByteSink sink;
  const auto pass = [&] {
    cereal::BinaryOutputArchive archive(sink_stream());
    write(archive);
  };
  pass();  // sized first, so that large arrays are copied once
  const std::shared_ptr<void> buffer = allocate_buffer(std::exchange(sink.size, 0));
  sink.bytes = static_cast<char*>(buffer.get());
  pass();
  return {buffer, {sink.bytes, sink.size}};
}

void read_archive(std::string_view bytes,
                  const std::function<void(cereal::BinaryInputArchive&)>& read) {
  ByteSource source(bytes);
  std::istream stream(&source);
  cereal::BinaryInputArchive archive(stream);
  read(archive);
}

}  // namespace nullflow
