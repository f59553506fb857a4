#include "daemon/atlas/names.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>

#include "daemon/formats/common/text/vocabulary.hpp"
#include "storage/view/search.hpp"

namespace xics::atlas {
namespace {

constexpr auto prefecture_names = std::to_array<std::string_view>(
    {"北海道", "青森県", "岩手県", "宮城県",   "秋田県", "山形県",   "福島県", "茨城県", "栃木県", "群馬県",
     "埼玉県", "千葉県", "東京都", "神奈川県", "新潟県", "富山県",   "石川県", "福井県", "山梨県", "長野県",
     "岐阜県", "静岡県", "愛知県", "三重県",   "滋賀県", "京都府",   "大阪府", "兵庫県", "奈良県", "和歌山県",
     "鳥取県", "島根県", "岡山県", "広島県",   "山口県", "徳島県",   "香川県", "愛媛県", "高知県", "福岡県",
     "佐賀県", "長崎県", "熊本県", "大分県",   "宮崎県", "鹿児島県", "沖縄県"});
static_assert(prefecture_names.size() == prefecture_count);

constexpr std::u32string_view kanji_digits = U"〇一二三四五六七八九";

bool is_numeral(char32_t character) { return character == U'十' || kanji_digits.find(character) != SIZE_MAX; }
bool is_kanji(char32_t character) { return character == U'々' || character >= U'\u3400'; }
bool starts_number(std::u32string_view rest) { return !rest.empty() && (is_digit(rest[0]) || is_numeral(rest[0])); }

std::u32string folded_characters(std::string_view text) {
  static const std::u32string pairs = characters_of(same_characters());
  std::u32string all;
  for (const std::string& word : search_terms(text)) all += characters_of(word) + U' ';
  for (char32_t& character : all)
    if (const std::size_t at = pairs.find(character); at != SIZE_MAX) character = pairs[at | 1U];
  if (!all.empty()) all.pop_back();
  return all;
}

// 二十一 and 二一 are both 21.
std::string take_number(std::u32string_view& rest) {
  std::string digits;
  const bool is_arabic = is_digit(rest[0]);
  for (; !rest.empty() && (is_arabic ? is_digit(rest[0]) : is_numeral(rest[0])); rest.remove_prefix(1)) {
    if (rest[0] != U'十') {
      digits += static_cast<char>(is_arabic ? rest[0] : U'0' + kanji_digits.find(rest[0]));
      continue;
    }
    if (digits.empty()) digits += '1';
    if (rest.size() == 1 || kanji_digits.find(rest[1]) == SIZE_MAX) digits += '0';
  }
  return digits;
}

// How much of the start of `rest` people write or leave out as they please.
std::size_t optional_part(std::u32string_view rest, char32_t before) {
  constexpr std::u32string_view separators = U" -・、,字";
  constexpr std::u32string_view particles = U"けのつ";
  if (rest.starts_with(U"大字") || (is_digit(before) && rest.starts_with(U"丁目"))) return 2;
  if (is_digit(before) && rest.starts_with(U"ちようめ")) return 4;
  const std::u32string_view next = rest.substr(1);
  const bool number_or_end = next.empty() || starts_number(next);
  const bool joins = particles.find(rest[0]) != SIZE_MAX && (is_kanji(before) || is_digit(before)) &&
                     (number_or_end || is_kanji(next[0]));
  return joins || separators.find(rest[0]) != SIZE_MAX || (rest[0] == U'丁' && is_digit(before) && number_or_end) ? 1
                                                                                                                  : 0;
}

}  // namespace

std::string_view same_characters() {
  return "がけ之の澤沢邊辺邉辺嶋島嶌島﨑崎嵜崎龍竜檜桧鶯鴬櫻桜國国條条曾曽髙高籠篭舘館冨富濱浜惠恵藪薮萬万廣広淵渕槇槙"
         "諫諌瀧滝"
         "栁柳莊荘鹽塩竈釜竃釜檮梼齋斎齊斉壺壷礪砺蠣蛎鰺鯵眞真德徳與与當当惣総螢蛍靱靭莵菟彌弥穗穂驒騨邨村峯峰";
}

std::string address_key(std::string_view text) {
  const std::u32string characters = folded_characters(text);
  std::string key;
  char32_t last = 0;
  for (std::u32string_view rest = characters; !rest.empty();) {
    if (starts_number(rest)) {
      if (is_digit(last)) key += '-';
      key += take_number(rest);
      last = U'0';
    } else if (const std::size_t length = optional_part(rest, last); length > 0) {
      rest.remove_prefix(length);
    } else {
      std::array<utf8proc_uint8_t, 4> bytes{};
      last = rest[0];
      key.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(static_cast<std::int32_t>(last), bytes.data()));
      rest.remove_prefix(1);
    }
  }
  return key;
}

std::string_view prefecture_name(std::int64_t code) {
  return code >= 1 && code <= prefecture_count ? prefecture_names[static_cast<std::size_t>(code - 1)] : "";
}

int prefecture_code(std::string_view name) {
  const auto* found = std::ranges::find(prefecture_names, name);
  return found == prefecture_names.end() ? 0 : static_cast<int>(found - prefecture_names.begin()) + 1;
}

std::size_t letters_in(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, begins_character));
}

}  // namespace xics::atlas
