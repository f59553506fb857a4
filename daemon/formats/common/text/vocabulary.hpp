#pragma once

#include <string>
#include <string_view>

// The words that lists use in their headers.
namespace xics {

// What a column may say of a row's place. In Japan's plane rectangular zones `x` is north.
enum class PlaceRole { none, latitude, longitude, x, y, pair, mgrs, wkt };
PlaceRole place_role_of(std::string_view header);

// label_key without a remark in brackets: "収容人数（人）" gives "収容人数".
std::string bare_label(std::string_view header);

// Whether a shipped layer has such a field, or it names a position.
bool is_known_header(std::string_view header);
// Whether those fields' labels, or common names of places, have this character.
bool is_familiar_character(char32_t character);
// For phone numbers, postcodes and the like, whose digits are not a quantity.
bool names_a_code(std::string_view header);

std::u32string characters_of(std::string_view utf8);

}  // namespace xics
