#include "storage/base/charset.hpp"

#include <iconv.h>

#include <cerrno>
#include <cstdint>

#include "storage/base/error.hpp"

namespace xics {

Decoder::Decoder(const std::string& charset) : converter_{::iconv_open("UTF-8", charset.c_str())} {
  if (reinterpret_cast<std::intptr_t>(converter_) == -1)
    fail(Errc::unavailable, "this system cannot convert text from {}; reinstall the package libc6", charset);
}

Decoder::~Decoder() { ::iconv_close(converter_); }

Decoder::Stop Decoder::decode(std::string_view& bytes, std::string& out) {
  // No character set gives more than four bytes of UTF-8 for one of its own.
  std::size_t room = 4 * bytes.size();
  out.resize(out.size() + room);
  char* from = const_cast<char*>(bytes.data());
  char* to = out.data() + out.size() - room;
  std::size_t left = bytes.size();
  const bool failed = left > 0 && ::iconv(converter_, &from, &left, &to, &room) == SIZE_MAX;
  const int cause = errno;
  out.resize(out.size() - room);
  bytes.remove_prefix(bytes.size() - left);
  return !failed ? Stop::at_end : cause == EINVAL ? Stop::within_character : Stop::at_bad_byte;
}

std::optional<std::string> decoded(std::string_view bytes, const std::string& charset) {
  std::string text;
  if (Decoder{charset}.decode(bytes, text) != Decoder::Stop::at_end) return std::nullopt;
  return text;
}

}  // namespace xics
