#pragma once

#include <memory>

#include "storage/base/bytes.hpp"

namespace xics {

using Hash = ByteArray<32>;

// Call once before any hash, key or random number.
void start_crypto();

// BLAKE2b, keyed when `key` is given.
Hash hash_of(std::string_view bytes, std::string_view key = {});
// The first 64 bits of hash_of.
std::uint64_t short_hash(std::string_view bytes);
// Takes the same time wherever they differ.
bool secrets_equal(std::string_view a, std::string_view b);

// Names attachment files, because people can check it with common tools.
class Sha256 {
 public:
  Sha256();
  ~Sha256();
  void add(std::string_view bytes);
  Hash finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};
Hash sha256_of(std::string_view bytes);

std::optional<Hash> hash_from_hex(std::string_view text);

std::string random_bytes(std::size_t count);
template <typename T>
T random_value() {
  return ByteReader{random_bytes(sizeof(T))}.fixed<T>();
}

}  // namespace xics
