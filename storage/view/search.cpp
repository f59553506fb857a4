#include "storage/view/search.hpp"

#include <utf8proc.h>

#include <array>

#include "storage/base/bytes.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

char32_t folded_kana(char32_t character) {
  constexpr std::u32string_view small = U"ぁぃぅぇぉっゃゅょゎゕゖ";
  constexpr std::u32string_view large = U"あいうえおつやゆよわかけ";
  constexpr std::u32string_view dashes = U"ー−‐‑‒–—―";
  if (character >= U'一') return character;
  if (character >= U'ァ' && character <= U'ヶ') character -= U'ァ' - U'ぁ';
  if (const std::size_t found = small.find(character); found != std::u32string_view::npos) return large[found];
  return dashes.find(character) != std::u32string_view::npos ? U'-' : character;
}

bool is_plain(char32_t character) {
  return (character > U' ' && character < U'A') || (character >= U'a' && character <= U'z') ||
         (character >= U'ぁ' && character <= U'ゖ') || (character >= U'ァ' && character <= U'ー') ||
         (character >= U'一' && character <= U'\u9FFF');
}

// Stops and returns false at the first character that `accept` does not.
template <typename Accept>
bool append_folded(std::string& key, std::string_view text, Accept accept) {
  while (!text.empty()) {
    std::int32_t code = 0;
    const auto length = utf8proc_iterate(unsigned_data(text), static_cast<utf8proc_ssize_t>(text.size()), &code);
    if (length <= 0 || !accept(static_cast<char32_t>(code))) return false;
    text.remove_prefix(static_cast<std::size_t>(length));
    std::array<utf8proc_uint8_t, 4> bytes{};
    const auto folded = static_cast<std::int32_t>(folded_kana(static_cast<char32_t>(code)));
    key.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(folded, bytes.data()));
  }
  return true;
}

}  // namespace

std::string search_key(std::string_view text) {
  std::string key;
  // Most Japanese text is in normal form already, and normalising is what makes a first search slow.
  if (append_folded(key, text, is_plain)) return key;
  key.clear();
  append_folded(key, label_key(text), [](char32_t) { return true; });
  return key;
}

std::vector<std::string> search_terms(std::string_view query) {
  std::vector<std::string> terms;
  const std::string narrow = width_folded(query);
  for (const std::string_view word : split(narrow, ' '))
    if (std::string key = search_key(word); !key.empty()) terms.push_back(std::move(key));
  return terms;
}

}  // namespace xics
