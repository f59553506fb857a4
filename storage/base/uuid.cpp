#include "storage/base/uuid.hpp"

#include "storage/base/hash.hpp"

namespace xics {
namespace {

constexpr std::size_t uuid_text_size = 36;

bool dash_precedes(std::size_t byte) { return byte == 4 || byte == 6 || byte == 8 || byte == 10; }

int hex_digit(char c) {
  if (c >= '0' && c <= '9') return c - '0';
  const int letter = c | 0x20;
  return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

// Derived ids also say "version 4", the only kind that every SIP4D reader is known to accept.
Uuid uuid_of(std::string_view bytes) {
  auto id = ByteReader{bytes}.fixed<Uuid>();
  id.bytes[6] = static_cast<unsigned char>((id.bytes[6] & 0x0F) | 0x40);
  id.bytes[8] = static_cast<unsigned char>((id.bytes[8] & 0x3F) | 0x80);
  return id;
}

}  // namespace

Uuid Uuid::random() { return uuid_of(random_bytes(sizeof(Uuid))); }

Uuid Uuid::derived(std::string_view scope, std::string_view key) {
  return uuid_of(view_of(hash_of(ByteWriter{}.text(scope).raw(key).bytes())));
}

std::optional<Uuid> Uuid::parse(std::string_view text) {
  if (text.size() != uuid_text_size) return std::nullopt;
  Uuid id;
  for (std::size_t byte = 0, at = 0; byte < id.bytes.size(); ++byte, at += 2) {
    if (dash_precedes(byte) && text[at++] != '-') return std::nullopt;
    const int high = hex_digit(text[at]);
    const int low = hex_digit(text[at + 1]);
    if (high < 0 || low < 0) return std::nullopt;
    id.bytes[byte] = static_cast<unsigned char>(high * 16 + low);
  }
  return id;
}

std::string Uuid::text() const {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string text(uuid_text_size, '-');
  for (std::size_t byte = 0, at = 0; byte < bytes.size(); ++byte) {
    if (dash_precedes(byte)) ++at;
    text[at++] = digits[bytes[byte] >> 4];
    text[at++] = digits[bytes[byte] & 0x0F];
  }
  return text;
}

}  // namespace xics
