#include "daemon/formats/common/text/encoding.hpp"

#include <algorithm>

#include "daemon/formats/common/text/vocabulary.hpp"
#include "storage/base/charset.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// With the circled numbers and units that Windows adds.
constexpr const char* euc_charset = "EUC-JP-MS";
constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

bool within(char32_t character, char32_t first, char32_t last) { return character >= first && character <= last; }

// EUC-JP read as CP932 gives half-width kana in orders that no word has.
double half_width_likelihood(char32_t kana, char32_t before) {
  const bool after_kana = within(before, U'ｦ', U'ﾟ');
  if (kana == U'ﾞ') return within(before, U'ｶ', U'ﾄ') || within(before, U'ﾊ', U'ﾎ') || before == U'ｳ' ? 1.5 : -1;
  if (kana == U'ﾟ') return within(before, U'ﾊ', U'ﾎ') ? 1.5 : -1;
  if (within(kana, U'ｬ', U'ｮ')) return std::u32string_view{U"ｷｼﾁﾆﾋﾐﾘﾃﾌﾞﾟ"}.find(before) != SIZE_MAX ? 1.5 : -1;
  if (kana <= U'ｫ') return 0;
  return kana <= U'ｰ' && !after_kana ? -1 : 0.6;
}

double character_likelihood(char32_t character, char32_t before) {
  if (within(character, U'｡', U'ﾟ')) return half_width_likelihood(character, before);
  if (within(character, 0x80, 0x9F) || within(character, 0xE000, 0xF8FF)) return -1;
  // In UTF-8 these are also common kanji of EUC-JP: ° is 属.
  if (std::u32string_view{U"°º±×²³´"}.find(character) != SIZE_MAX) return 1;
  const bool is_kanji = within(character, 0x4E00, 0x9FFF) || within(character, 0xF900, 0xFAFF);
  // An accented letter of a Western code page, taken with the letter after it.
  if (is_kanji && within(before, U'a', U'z') && !is_familiar_character(character)) return -1;
  if (within(character, 0x3000, 0x30FF) || within(character, 0xFF01, 0xFF5E) || is_familiar_character(character))
    return 1;
  return is_kanji || within(character, 0x2010, 0x33FF) ? 0.4 : 0.2;
}

struct CharsetReading {
  std::string charset;
  std::size_t bad_pieces = 0;
  bool has_wide = false;
  double likelihood = 0;
  std::string example{};

  CharsetReading(std::string name, const std::vector<std::string>& pieces) : charset{std::move(name)} {
    Decoder decoder{charset};
    double count = 0;
    for (std::string_view piece : pieces) {
      std::string text;
      const Decoder::Stop stop = decoder.decode(piece, text);
      bad_pieces += stop == Decoder::Stop::at_bad_byte ? 1 : 0;
      count += stop == Decoder::Stop::at_end ? 0 : 1;
      char32_t before = 0;
      for (const char32_t character : characters_of(text)) {
        if (character >= 0x80) {
          likelihood += character_likelihood(character, before);
          has_wide = has_wide || character >= 0x800;
          ++count;
        }
        before = character;
      }
      if (example.empty() && count > 0) example = text;
    }
    likelihood /= std::max(count, 1.0);
  }
};

std::string_view everyday_name(std::string_view charset) { return charset == euc_charset ? "EUC-JP" : charset; }

// The lines that are not plain ASCII, up to as many as a decision needs.
std::vector<std::string> telling_lines(const File& file) {
  constexpr std::size_t enough_bytes = 256 * limits::kib;
  std::vector<std::string> lines;
  std::string line;
  bool telling = false;
  std::size_t kept = 0;
  for (std::uint64_t offset = 0; offset < file.size() && kept < enough_bytes; offset += enough_bytes)
    for (const char byte : file.read_at(offset, enough_bytes)) {
      if (byte != '\n' && byte != '\r') {
        telling = telling || static_cast<unsigned char>(byte) >= 0x80;
        if (telling && line.size() >= enough_bytes) break;
        if (!telling && line.size() > 40) line.erase(0, 20);
        line += byte;
        continue;
      }
      if (std::exchange(telling, false)) kept += lines.emplace_back(line + '\n').size();
      line.clear();
    }
  if (telling) lines.push_back(line);
  return lines;
}

}  // namespace

std::string charset_named(std::string_view name) {
  static const std::vector<std::pair<const char*, std::string_view>> names{
      {utf8_charset, "utf8 utf8sig 65001"},
      {cp932_charset, "cp932 932 ansi932 ms932 sjis shiftjis windows31j xsjis"},
      {euc_charset, "eucjp euc eucjpms 51932 cp51932"},
      {"UTF-16LE", "utf16 utf16le"},
      {"UTF-16BE", "utf16be"},
      {"ISO-2022-JP", "iso2022jp jis"},
      {"CP1252", "cp1252 1252 windows1252 latin1 iso88591 88591"}};
  std::string key = label_key(name);
  std::erase_if(key, [](char c) { return c == '-' || c == '_'; });
  for (const auto& [charset, words] : names)
    for (const std::string_view word : split(words, ' '))
      if (word == key) return charset;
  return {};
}

std::string chosen_charset(std::string_view name) {
  std::string charset = charset_named(name);
  if (charset.empty())
    ask_for("encoding", "--encoding is one of utf-8, cp932, euc-jp, utf-16le, utf-16be, iso-2022-jp and cp1252, not {}",
            shown(name));
  return charset;
}

std::string detect_charset(const std::vector<std::string>& pieces, const std::string& declared) {
  constexpr double clear_lead = 0.15;
  constexpr double plausible = 0.25;
  constexpr double convincing = 0.75;
  const CharsetReading utf8{utf8_charset, pieces};
  // Other sets almost never form UTF-8's three-byte characters by chance, so a few bad lines there mean damage.
  if (utf8.has_wide && (utf8.bad_pieces == 0 ? utf8.likelihood > 0.2 : utf8.likelihood > 0.5)) return utf8_charset;
  std::array readings{CharsetReading{cp932_charset, pieces}, CharsetReading{euc_charset, pieces}};
  if (std::pair{readings[1].bad_pieces, -readings[1].likelihood} <
      std::pair{readings[0].bad_pieces, -readings[0].likelihood})
    std::swap(readings[0], readings[1]);
  const auto& [best, second] = readings;
  const bool convinces = best.bad_pieces == 0 && best.likelihood >= convincing;
  if (!declared.empty() && CharsetReading{declared, pieces}.bad_pieces == 0 && !convinces) return declared;
  if (utf8.bad_pieces == 0 && (!convinces || utf8.likelihood >= best.likelihood)) return utf8_charset;
  if (best.likelihood < plausible)
    ask_for("encoding", "its text is not UTF-8, and does not read as Japanese in CP932 or EUC-JP; give --encoding");
  if (second.bad_pieces == best.bad_pieces && best.likelihood - second.likelihood < clear_lead)
    ask_for("encoding", "its text could be {} ({}) or {} ({}); give --encoding cp932 or --encoding euc-jp",
            everyday_name(best.charset), shown(trimmed(best.example)), everyday_name(second.charset),
            shown(trimmed(second.example)));
  return best.charset;
}

std::string marked_charset(std::string_view start) {
  if (start.starts_with(utf8_mark)) return utf8_charset;
  if (start.starts_with(std::string_view{"\xFF\xFE\0\0", 4})) return "UTF-32LE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (start.find("\x1B$B") != std::string_view::npos) return "ISO-2022-JP";
  std::array<int, 2> separators{};
  for (std::size_t at = 0; at + 1 < start.size(); at += 2) {
    if (start[at] == '\0' && start[at + 1] == '\0') return {};
    for (const std::size_t side : {0U, 1U})
      if (start[at + 1 - side] == '\0' && std::string_view{",;\t\n\r{<"}.find(start[at + side]) != SIZE_MAX)
        ++separators[side];
  }
  // One stray zero byte can lie beside a separator too, but then the other separators have none.
  const auto all = std::count_if(start.begin(), start.end(), [](char c) { return c == ',' || c == '\t' || c == '\n'; });
  if (const int most = std::max(separators[0], separators[1]); most < 2 || 4 * most < all) return {};
  return separators[0] > separators[1] ? "UTF-16LE" : separators[1] > separators[0] ? "UTF-16BE" : "";
}

void decode_file(const File& from, const File& to, const std::string& encoding) {
  const std::string start = from.read_at(0, 4 * limits::kib);
  std::string charset = marked_charset(start);
  const bool has_mark = start.starts_with(utf8_mark) || start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF");
  if (!encoding.empty() && !has_mark) charset = chosen_charset(encoding);
  if (charset.empty()) charset = detect_charset(telling_lines(from));

  Decoder decoder{charset};
  std::string held;
  std::int64_t line = 1;
  bool at_start = true;
  copy_stream(from.source(), [&](std::string_view piece) {
    held += piece;
    std::string_view rest = held;
    std::string text;
    const Decoder::Stop stop = decoder.decode(rest, text);
    line += std::count(text.begin(), text.end(), '\n');
    if (stop == Decoder::Stop::at_bad_byte)
      ask_for("encoding",
              "line {}: the file is {} up to here, but not the byte 0x{}. Mend that line, or give --encoding", line,
              everyday_name(charset), to_hex(rest.substr(0, 1)));
    held.erase(0, held.size() - rest.size());
    while (at_start && text.starts_with(utf8_mark)) text.erase(0, utf8_mark.size());
    at_start = false;
    to.write(text);
  });
  if (!held.empty())
    fail(Errc::invalid, "line {}: the file ends within a character, so it was probably cut short", line);
}

}  // namespace xics
