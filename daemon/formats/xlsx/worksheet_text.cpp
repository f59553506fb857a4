#include "daemon/formats/xlsx/worksheet_text.hpp"

#include <algorithm>

#include "storage/base/bytes.hpp"
#include "storage/base/charset.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics::xlsx {

std::string worksheet_text(std::string_view text) {
  const auto characters = std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
  if (static_cast<std::size_t>(characters) > cell_characters)
    fail(Errc::too_large, "the value is longer than the {} characters that an Excel cell holds",
         grouped(cell_characters));
  std::string escaped;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto byte = static_cast<unsigned char>(text[at]);
    const bool begins_escape = text.substr(at, 2) == "_x" && at + 6 < text.size() && text[at + 6] == '_';
    if (const std::string_view next = text.substr(at, 3); next == "\xEF\xBF\xBE" || next == "\xEF\xBF\xBF") {
      escaped += next.back() == '\xBE' ? "_xFFFE_" : "_xFFFF_";
      at += 2;
    } else if ((byte < 0x20 && byte != '\n' && byte != '\t') || begins_escape) {
      escaped += fmt::format("_x{:04X}_", byte);
    } else {
      escaped += text[at];
    }
  }
  return escaped;
}

std::string unescaped_cell_text(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; (at = text.find("_x")) != std::string_view::npos;) {
    const auto unit =
        text.substr(std::min(at + 6, text.size()), 1) == "_" ? from_hex(text.substr(at + 2, 4)) : std::nullopt;
    const auto character = unit ? decoded(*unit, "UTF-16BE") : std::nullopt;
    plain += text.substr(0, at);
    plain += character.value_or("_x");
    text.remove_prefix(at + (character ? 7 : 2));
  }
  return plain + std::string{text};
}

}  // namespace xics::xlsx
