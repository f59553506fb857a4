#pragma once

#include <string>
#include <string_view>
#include <vector>

// The words that lists use in their headers.
namespace xics {

// What a column may say of a row's place. In Japan's plane rectangular zones `x` is north.
enum class PlaceRole { none, latitude, longitude, x, y, pair, mgrs, wkt };
PlaceRole place_role_of(std::string_view header);

// Words of headers.json, as label keys. The tests take a label key too.
struct WordList {
  std::vector<std::string> words;

  [[nodiscard]] bool has(std::string_view key) const;
  [[nodiscard]] bool within(std::string_view key) const;
  [[nodiscard]] bool ends(std::string_view key) const;
};

// A header is one of `_names`, has one of `_parts` in it, or ends in one of `_endings`.
struct HeaderWords {
  struct Synonyms {
    // The labels of the fields that these headers mean. The best header is first.
    std::vector<std::string> fields;
    WordList headers;
    // Only for a field that is personal.
    bool personal;
  };
  std::vector<Synonyms> synonyms;
  WordList standard, code_parts, name_endings, date_endings, other_day_endings, units, types;
  WordList phone_parts, personal_parts, subjects, contacts, person_names, possible_person_names, person_facts;
  WordList place_names, address_parts, keepers, body_endings, private_fact_parts, note_beginnings, sexagesimal_parts;
};
const HeaderWords& header_words();

// label_key without underscores, which join a group to its column.
std::string plain_key(std::string_view header);
// label_key without a remark in brackets: "収容人数（人）" gives "収容人数".
std::string bare_label(std::string_view header);

// Whether a shipped layer or the national standard data set has such a field, or it names a position.
bool is_known_header(std::string_view header);
// Whether those fields' labels, or common names of places, have this character.
bool is_familiar_character(char32_t character);
// For names, phone numbers, postcodes and the like, which stay text whatever they look like.
bool names_text(std::string_view header);
bool names_a_date(std::string_view header);

std::u32string characters_of(std::string_view utf8);

}  // namespace xics
