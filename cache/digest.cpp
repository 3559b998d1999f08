#include "cache/digest.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <random>
#include <stdexcept>

#include "cache/intrinsics.hpp"

#define XXH_INLINE_ALL  // compiled here for this build's vector width
#include <xxhash.h>

namespace nullflow {

std::string Digest::hex() const { return fmt::format("{:02x}", fmt::join(bytes, "")); }

Digest sha256(std::string_view bytes) {
  static const EVP_MD* const algorithm = EVP_MD_fetch(nullptr, "SHA256", nullptr);
  Digest digest;
  if (EVP_Digest(bytes.data(), bytes.size(), digest.bytes.data(), nullptr, algorithm, nullptr) !=
      1) {
    throw std::runtime_error("OpenSSL provides no SHA-256");
  }
  return digest;
}

Digest fast_digest(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  const std::array<std::uint64_t, 4> words{hash.low64, hash.high64, bytes.size(), 0};
  Digest digest;
  std::memcpy(digest.bytes.data(), words.data(), digest.bytes.size());
  return digest;
}

Digest content_digest(std::string_view bytes, Retention retention) {
  return retention == Retention::result ? sha256(bytes) : fast_digest(bytes);
}

std::uint64_t checksum(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

std::string random_name() {
  std::random_device device("/dev/urandom");
  return fmt::format("{:08x}{:08x}", device(), device());
}

}  // namespace nullflow
