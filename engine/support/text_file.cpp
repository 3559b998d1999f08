#include "engine/support/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>

#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"

namespace nullflow {
namespace {

using namespace std::string_view_literals;

/// By the byte-order mark, or by the zero byte beside a first character in ASCII.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  return nullptr;
}

std::string to_utf8(std::string bytes, const char* encoding, const Path& path) {
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
  }
  text.resize(text.size() - out_left);
  if (in_left > 0) {
    throw InputError(
        fmt::format("{}:{}: the file starts like {} but is not valid there; save it as UTF-8",
                    path.string(), 1 + std::count(text.begin(), text.end(), '\n'), encoding));
  }
  return text;
}

/// By stream, so that a pipe can stand for a file.
std::string read_at_most(const Path& path, std::size_t limit) {
  std::ifstream stream(path, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 16> block{};
  while (stream && bytes.size() <= limit) {
    stream.read(block.data(), block.size());
    bytes.append(block.data(), stream.gcount());
  }
  if (!stream.is_open() || stream.bad()) {
    throw InputError(fmt::format("{}: cannot read it: {}; check the path", path.string(),
                                 std::generic_category().message(errno)));
  }
  return bytes;
}

}  // namespace

std::string read_text_file(const Path& path, std::size_t limit) {
  std::string text = read_at_most(path, limit);
  if (text.size() > limit) {
    throw InputError(fmt::format("{}:1: the file is larger than the limit of {}; shorten it",
                                 path.string(), format_size(static_cast<double>(limit))));
  }
  if (const char* encoding = wide_encoding(text)) text = to_utf8(std::move(text), encoding, path);
  while (text.starts_with("\uFEFF")) text.erase(0, 3);
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of old Windows tools
  return replaced(replaced(std::move(text), "\r\n", "\n"), "\r", "\n");
}

}  // namespace nullflow
