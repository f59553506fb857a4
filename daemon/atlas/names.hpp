#pragma once

#include <string>
#include <string_view>

// Japan's place names, as people write them.
namespace xics::atlas {

// The form in which addresses are compared: 大字霞ヶ関三丁目７の１ gives 霞関3-7-1.
// daemon/web/src/places/address-key.ts does the same.
std::string address_key(std::string_view text);
// Characters that count as one, in pairs: the rarer form, and then the form that a key has.
std::string_view same_characters();

constexpr int prefecture_count = 47;
// Empty for any other code.
std::string_view prefecture_name(std::int64_t code);
// 0 for any other name.
int prefecture_code(std::string_view name);

inline bool is_digit(char32_t character) { return character >= U'0' && character <= U'9'; }
inline bool begins_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; }
std::size_t letters_in(std::string_view text);

}  // namespace xics::atlas
