#include "engine/graph/serial.hpp"

#include <algorithm>
#include <istream>
#include <ostream>
#include <utility>

#include "engine/graph/sizing.hpp"
#include "engine/support/memory.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/small_blocks.hpp"

namespace nullflow {
namespace {

/// One for each thread, since making a stream takes longer than writing a small value.
std::ostream& sink_stream() {
  thread_local std::ostream stream(nullptr);
  return stream;
}

/// Counts, and also copies what fits. While it lives, it takes what that stream is given.
class ByteSink : public std::streambuf {
 public:
  ByteSink() : outer_(sink_stream().rdbuf(this)) {}
  ByteSink(const ByteSink&) = delete;
  ByteSink& operator=(const ByteSink&) = delete;
  ~ByteSink() override { sink_stream().rdbuf(outer_); }

  char* bytes = nullptr;
  std::size_t room = 0;
  std::size_t size = 0;

 protected:
  std::streamsize xsputn(const char* data, std::streamsize count) override {
    constexpr std::streamsize block = 128 << 10;
    char* const to = size + count <= room ? bytes + size : nullptr;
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

bool is_sizing_archive(std::size_t bytes) {
  const auto* sink = static_cast<const ByteSink*>(sink_stream().rdbuf());
  return sink != nullptr && sink->size + bytes > sink->room;
}

Archived write_archive(const std::function<void(cereal::BinaryOutputArchive&)>& write) {
  ByteSink sink;
  // Most values fit at the first try. A long one is sized by it, so that its arrays are copied
  // once.
  std::shared_ptr<void> buffer;
  sink.size = small_blocks::largest;
  while (sink.size > sink.room) {
    sink.room = std::exchange(sink.size, 0);
    buffer = allocate_buffer(sink.room);
    sink.bytes = static_cast<char*>(buffer.get());
    cereal::BinaryOutputArchive archive(sink_stream());
    write(archive);
  }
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
