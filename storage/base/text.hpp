#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace xics {

bool is_utf8(std::string_view text);
std::string_view trimmed(std::string_view text);
std::string ascii_lower(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string joined(const std::vector<std::string>& parts, std::string_view separator);

// NFKC: full-width digits and letters become ordinary ones. For reading numbers and dates, never for stored text.
std::string width_folded(std::string_view text);
// For matching labels: NFKC, case folded, without spaces.
std::string label_key(std::string_view text);

// In quotes for a message: shortened, and with nothing in it that a terminal would act on.
std::string shown(std::string_view text);
// Throws unless `name` is short, not empty, UTF-8 and free of control characters. `what` is "a node's name", say.
void check_name(std::string_view name, std::string_view what);

// In a terminal's columns.
std::size_t display_width(std::string_view text);

// The whole text must be the number.
std::optional<std::int64_t> parse_integer(std::string_view text);
std::optional<double> parse_double(std::string_view text);

// 115402 as "115,402".
std::string grouped(std::uint64_t number);
// "1 feature", "2 features".
std::string counted(std::uint64_t number, std::string_view noun);
// "3.1 MB".
std::string byte_size(std::uint64_t bytes);

}  // namespace xics
