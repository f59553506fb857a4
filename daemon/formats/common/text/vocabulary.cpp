#include "daemon/formats/common/text/vocabulary.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "storage/base/embedded.hpp"
#include "storage/base/json.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/catalogue.hpp"

namespace xics {

EmbeddedFiles header_files();

namespace {

WordList word_list(const Json& texts) {
  WordList list;
  for (const Json& text : texts) list.words.push_back(label_key(text.get<std::string>()));
  return list;
}

HeaderWords read_header_words() {
  const Json json = parse_json(header_files()[0].bytes, "headers.json");
  const auto list = [&](const char* name) { return word_list(json.at(name)); };
  HeaderWords words{{},
                    list("standard"),
                    list("code_parts"),
                    list("name_endings"),
                    list("date_endings"),
                    list("other_day_endings"),
                    list("units"),
                    list("types"),
                    list("phone_parts"),
                    list("personal_parts"),
                    list("subjects"),
                    list("contacts"),
                    list("person_names"),
                    list("possible_person_names"),
                    list("person_facts"),
                    list("place_names"),
                    list("address_parts"),
                    list("keepers"),
                    list("body_endings"),
                    list("private_fact_parts"),
                    list("note_beginnings"),
                    list("sexagesimal_parts")};
  for (const Json& each : json.at("synonyms"))
    words.synonyms.push_back(
        {word_list(each.at("fields")).words, word_list(each.at("headers")), each.value("personal", false)});
  return words;
}

struct Vocabulary {
  std::set<std::string> headers{"id", "no", "no.", "uuid", "番号"};
  std::set<char32_t> characters;

  Vocabulary() {
    learn_characters("一二三四五六七八九十丁目東西南北上下左右山川田中島本木村井原野崎沢谷浜橋松藤佐高宮京都府県郡");
    headers.insert(header_words().standard.words.begin(), header_words().standard.words.end());
    for (const HeaderWords::Synonyms& each : header_words().synonyms)
      headers.insert(each.headers.words.begin(), each.headers.words.end());
    for (const auto catalogue = Catalogue::shipped(); const Layer* layer : catalogue->all())
      for (const Field& field : layer->fields) {
        headers.insert(label_key(field.name));
        for (const std::string& alias : field.aliases) headers.insert(label_key(alias));
        for (const auto& [language, label] : field.label) {
          headers.insert(label_key(label));
          learn_characters(label);
        }
        for (const std::string& choice : field.choice_values()) learn_characters(choice);
      }
  }
  void learn_characters(std::string_view text) {
    for (const char32_t character : characters_of(text)) characters.insert(character);
  }
};

const Vocabulary& vocabulary() {
  static const Vocabulary words;
  return words;
}

}  // namespace

std::u32string characters_of(std::string_view utf8) {
  std::u32string characters;
  for (std::int32_t code_point = 0; !utf8.empty();) {
    const auto length = utf8proc_iterate(unsigned_data(utf8), static_cast<utf8proc_ssize_t>(utf8.size()), &code_point);
    characters += length > 0 ? static_cast<char32_t>(code_point) : U'\uFFFD';
    utf8.remove_prefix(length > 0 ? static_cast<std::size_t>(length) : 1);
  }
  return characters;
}

const HeaderWords& header_words() {
  static const HeaderWords words = read_header_words();
  return words;
}

bool WordList::has(std::string_view key) const { return std::ranges::find(words, key) != words.end(); }

bool WordList::within(std::string_view key) const {
  return std::ranges::any_of(words, [&](const std::string& word) { return key.find(word) != std::string_view::npos; });
}

bool WordList::ends(std::string_view key) const {
  return std::ranges::any_of(words, [&](const std::string& word) { return key.ends_with(word); });
}

std::string plain_key(std::string_view header) {
  std::string key = label_key(header);
  std::erase(key, '_');
  return key;
}

std::string bare_label(std::string_view header) {
  std::string key = label_key(header);
  const std::size_t bracket = std::min(key.find_first_of("(["), key.find("【"));
  if (bracket != std::string::npos && bracket > 0) key.resize(bracket);
  return key;
}

PlaceRole place_role_of(std::string_view header) {
  using enum PlaceRole;
  static const std::vector<std::pair<PlaceRole, std::string_view>> names{
      {latitude, "緯度 北緯 lat latitude 所在地緯度 位置緯度 緯度世界測地系 緯度日本測地系 緯度度 northing"},
      {longitude, "経度 東経 lon lng long longitude 所在地経度 位置経度 経度世界測地系 経度日本測地系 経度度 easting"},
      {x, "x x座標 座標x pointx xcoord"},
      {y, "y y座標 座標y pointy ycoord"},
      {pair, "座標 緯度経度 経度緯度 経緯度 緯度・経度 緯度,経度 緯度/経度 latlon latlng lonlat coordinates"},
      {mgrs, "mgrs utm utm座標 utmポイント utmグリッド mgrs座標 mgrsコード utmgridreference"},
      {wkt, "wkt geometry geom thegeom ジオメトリ"}};
  std::string key = bare_label(header);
  std::erase(key, '_');
  for (const auto& [role, words] : names)
    for (const std::string_view word : split(words, ' '))
      if (word == key) return role;
  return none;
}

bool is_known_header(std::string_view header) {
  return vocabulary().headers.contains(label_key(header)) || vocabulary().headers.contains(bare_label(header)) ||
         place_role_of(header) != PlaceRole::none;
}

bool is_familiar_character(char32_t character) { return vocabulary().characters.contains(character); }

bool names_text(std::string_view header) {
  const std::string key = bare_label(header);
  return key == "tel" || header_words().code_parts.within(key) ||
         (key != "名" && header_words().name_endings.ends(key));
}

bool names_a_date(std::string_view header) {
  const std::string key = bare_label(header);
  return header_words().date_endings.ends(key) && !header_words().other_day_endings.ends(key);
}

}  // namespace xics
