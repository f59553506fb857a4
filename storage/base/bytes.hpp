#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

// Binary data lives in std::string, which every library here reads and writes without a copy.
namespace xics {

template <std::size_t N>
using ByteArray = std::array<unsigned char, N>;

template <std::size_t N>
std::string_view view_of(const ByteArray<N>& bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), N};
}

inline const unsigned char* unsigned_data(std::string_view bytes) {
  return reinterpret_cast<const unsigned char*>(bytes.data());
}
inline unsigned char* writable_data(std::string& bytes) { return reinterpret_cast<unsigned char*>(bytes.data()); }

std::string to_hex(std::string_view bytes);
std::string to_hex(std::uint64_t number);
std::optional<std::string> from_hex(std::string_view text);

enum class Base64 { standard, url };
std::string to_base64(std::string_view bytes, Base64 alphabet);
std::optional<std::string> from_base64(std::string_view text, Base64 alphabet);

// Integers are LEB128 unless fixed; fixed-width numbers are little-endian.
class ByteWriter {
 public:
  ByteWriter& byte(std::uint8_t value) {
    bytes_.push_back(static_cast<char>(value));
    return *this;
  }
  ByteWriter& number(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7) byte(static_cast<std::uint8_t>(value | 0x80));
    return byte(static_cast<std::uint8_t>(value));
  }
  ByteWriter& signed_number(std::int64_t value) {
    return number((static_cast<std::uint64_t>(value) << 1) ^ static_cast<std::uint64_t>(value >> 63));
  }
  template <typename T>
  ByteWriter& fixed(T value) {
    return raw({reinterpret_cast<const char*>(&value), sizeof value});
  }
  ByteWriter& raw(std::string_view bytes) {
    bytes_.append(bytes);
    return *this;
  }
  ByteWriter& text(std::string_view bytes) { return number(bytes.size()).raw(bytes); }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }
  std::string take() { return std::move(bytes_); }
  void clear() { bytes_.clear(); }

 private:
  std::string bytes_;
};

// Throws Errc::invalid instead of reading past the end. The bytes must outlive the reader.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_{bytes} {}

  std::uint8_t byte() { return static_cast<std::uint8_t>(raw(1)[0]); }
  std::uint64_t number();
  std::int64_t signed_number() {
    const std::uint64_t value = number();
    return static_cast<std::int64_t>((value >> 1) ^ (0 - (value & 1)));
  }
  // A number of items that follow, checked against the bytes left before anything is allocated for them.
  std::size_t count();
  template <typename T>
  T fixed() {
    T value;
    std::memcpy(&value, raw(sizeof value).data(), sizeof value);
    return value;
  }
  std::string_view raw(std::size_t size) {
    if (size > rest_.size()) ends_early();
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }
  std::string_view text() { return raw(count()); }
  // As text(), but checked to be UTF-8.
  std::string utf8();

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] bool done() const { return rest_.empty(); }

 private:
  [[noreturn]] static void ends_early();
  std::string_view rest_;
};

}  // namespace xics
