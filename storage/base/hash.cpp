#include "storage/base/hash.hpp"

#include <sodium.h>

#include "storage/base/error.hpp"

namespace xics {

void start_crypto() {
  if (sodium_init() < 0) fail(Errc::io, "cannot start libsodium");
}

Hash hash_of(std::string_view bytes, std::string_view key) {
  Hash hash;
  crypto_generichash(hash.data(), hash.size(), unsigned_data(bytes), bytes.size(), unsigned_data(key), key.size());
  return hash;
}

std::uint64_t short_hash(std::string_view bytes) { return ByteReader{view_of(hash_of(bytes))}.fixed<std::uint64_t>(); }

bool secrets_equal(std::string_view a, std::string_view b) {
  return a.size() == b.size() && sodium_memcmp(a.data(), b.data(), a.size()) == 0;
}

struct Sha256::State {
  crypto_hash_sha256_state sodium;
};

Sha256::Sha256() : state_{std::make_unique<State>()} { crypto_hash_sha256_init(&state_->sodium); }
Sha256::~Sha256() = default;

void Sha256::add(std::string_view bytes) {
  crypto_hash_sha256_update(&state_->sodium, unsigned_data(bytes), bytes.size());
}

Hash Sha256::finish() {
  Hash hash;
  crypto_hash_sha256_final(&state_->sodium, hash.data());
  return hash;
}

Hash sha256_of(std::string_view bytes) {
  Sha256 hasher;
  hasher.add(bytes);
  return hasher.finish();
}

std::optional<Hash> hash_from_hex(std::string_view text) {
  const auto bytes = from_hex(text);
  if (!bytes || bytes->size() != sizeof(Hash)) return std::nullopt;
  return ByteReader{*bytes}.fixed<Hash>();
}

std::string random_bytes(std::size_t count) {
  std::string bytes(count, '\0');
  randombytes_buf(bytes.data(), count);
  return bytes;
}

}  // namespace xics
