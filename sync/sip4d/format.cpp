#include "sync/sip4d/format.hpp"

#include <algorithm>

#include "storage/base/hash.hpp"
#include "storage/base/time.hpp"
#include "storage/model/feature.hpp"

namespace xics::sip4d {

bool is_column_name(std::string_view name) {
  return !name.empty() && name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string_view::npos;
}

std::string column_name_for(std::string_view field_name) {
  // A field named "_pub" or "time_to" cannot exist, so those two pass as the cells that they are.
  const bool means_something_else =
      field_name == id_column || field_name.ends_with(stamp_suffix) || field_name.starts_with("xics_");
  if (is_column_name(field_name) && !means_something_else) return std::string{field_name};
  return "xics_" + to_hex(short_hash(field_name)).substr(0, 10);
}

std::string companion_of(std::string_view geojson_member, std::string_view ending) {
  return std::string{geojson_member.substr(0, geojson_member.rfind('.'))} + std::string{ending};
}

bool fits_pattern(std::string_view text, std::string_view pattern) {
  return std::equal(text.begin(), text.end(), pattern.begin(), pattern.end(),
                    [](char c, char wanted) { return wanted == '9' ? c >= '0' && c <= '9' : c == wanted; });
}

bool is_datetime(std::string_view text) {
  constexpr std::string_view whole_seconds = "9999-99-99T99:99:99";
  if (!fits_pattern(text.substr(0, whole_seconds.size()), whole_seconds) || !parse_time(text, 0)) return false;
  text.remove_prefix(whole_seconds.size());
  if (text.ends_with('Z') || text.ends_with('z')) text.remove_suffix(1);
  return text.empty() ||
         (text.size() > 1 && text[0] == '.' && text.find_first_not_of("0123456789", 1) == std::string_view::npos);
}

bool is_email(std::string_view text) {
  const std::size_t at = text.find('@');
  const std::size_t dot = text.rfind('.');
  return at != std::string_view::npos && at > 0 && at == text.rfind('@') && dot != std::string_view::npos &&
         dot > at + 1 && dot + 1 < text.size() && text.find(' ') == std::string_view::npos;
}

}  // namespace xics::sip4d
