#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace xics {

// Turns text of one character set into UTF-8, a piece at a time.
class Decoder {
 public:
  // `charset` is iconv's name for it.
  explicit Decoder(const std::string& charset);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder();

  enum class Stop { at_end, within_character, at_bad_byte };
  // Appends to `out`, and leaves in `bytes` what it could not take.
  Stop decode(std::string_view& bytes, std::string& out);

 private:
  void* converter_;
};

// Nothing unless all of it is text of that set.
std::optional<std::string> decoded(std::string_view bytes, const std::string& charset);

}  // namespace xics
