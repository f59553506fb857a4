#include "storage/base/bytes.hpp"

#include <sodium.h>

#include <bit>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {

static_assert(std::endian::native == std::endian::little, "fixed-width numbers are copied as they lie in memory");

namespace {
int sodium_variant(Base64 alphabet) {
  return alphabet == Base64::url ? sodium_base64_VARIANT_URLSAFE_NO_PADDING : sodium_base64_VARIANT_ORIGINAL;
}
}  // namespace

std::string to_hex(std::string_view bytes) {
  std::string text(bytes.size() * 2, '\0');
  sodium_bin2hex(text.data(), text.size() + 1, unsigned_data(bytes), bytes.size());
  return text;
}

std::string to_hex(std::uint64_t number) { return fmt::format("{:016x}", number); }

std::optional<std::string> from_hex(std::string_view text) {
  std::string bytes(text.size() / 2, '\0');
  if (sodium_hex2bin(writable_data(bytes), bytes.size(), text.data(), text.size(), nullptr, nullptr, nullptr) != 0)
    return std::nullopt;
  return bytes;
}

std::string to_base64(std::string_view bytes, Base64 alphabet) {
  std::string text(sodium_base64_encoded_len(bytes.size(), sodium_variant(alphabet)) - 1, '\0');
  sodium_bin2base64(text.data(), text.size() + 1, unsigned_data(bytes), bytes.size(), sodium_variant(alphabet));
  return text;
}

std::optional<std::string> from_base64(std::string_view text, Base64 alphabet) {
  std::string bytes(text.size(), '\0');
  std::size_t size = 0;
  if (sodium_base642bin(writable_data(bytes), bytes.size(), text.data(), text.size(), nullptr, &size, nullptr,
                        sodium_variant(alphabet)) != 0)
    return std::nullopt;
  bytes.resize(size);
  return bytes;
}

std::uint64_t ByteReader::number() {
  std::uint64_t value = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    const std::uint8_t next = byte();
    value |= static_cast<std::uint64_t>(next & 0x7F) << shift;
    if (next < 0x80) return value;
  }
  fail(Errc::invalid, "a number is longer than 64 bits");
}

std::size_t ByteReader::count() {
  const std::uint64_t value = number();
  if (value > rest_.size()) ends_early();
  return static_cast<std::size_t>(value);
}

std::string ByteReader::utf8() {
  const std::string_view bytes = text();
  if (!is_utf8(bytes)) fail(Errc::invalid, "a text is not UTF-8");
  return std::string{bytes};
}

void ByteReader::ends_early() { fail(Errc::invalid, "the data ends early"); }

}  // namespace xics
