#include "daemon/formats/xlsx/cell_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "storage/base/text.hpp"
#include "storage/base/time.hpp"

namespace xics::xlsx {
namespace {

// The first section's placeholders, without quoted words and [colours]. Quoted hyphens stay, as codes have them.
std::string placeholders_of(std::string_view code) {
  std::string kept;
  for (std::size_t at = 0; at < code.size() && code[at] != ';'; ++at) {
    const bool opens = code[at] == '"' || code[at] == '[';
    const bool escapes = code[at] == '\\' || code[at] == '_' || code[at] == '*';
    if (!opens && !escapes) {
      kept += code[at];
      continue;
    }
    const std::size_t end = opens ? std::min(code.find(code[at] == '"' ? '"' : ']', at + 1), code.size()) : at + 2;
    const std::string_view inside = code.substr(at + 1, end - at - 1);
    if (inside == "-" || (code[at] == '[' && inside.starts_with('h'))) kept += inside;
    at = opens ? end : at + 1;
  }
  return ascii_lower(kept);
}

Value plain_number(double number) {
  // Excel shows and compares fifteen digits; those after them are left over from arithmetic.
  number = parse_double(fmt::format("{:.15g}", number)).value_or(number);
  if (std::trunc(number) == number && std::abs(number) < 1e15) return static_cast<std::int64_t>(number);
  return number;
}

}  // namespace

CellFormat::CellFormat(std::int64_t id, std::string_view code) {
  if (code.empty()) {
    // 27 to 36 and 50 to 58 are Japanese Excel's, with eras and 年月日.
    if ((id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58)) kind_ = Kind::date;
    if ((id >= 18 && id <= 21) || id == 32 || id == 33 || (id >= 45 && id <= 47)) kind_ = Kind::time;
    shows_time_ = id == 22;
    return;
  }
  const std::string marks = placeholders_of(code);
  const auto has = [&](std::string_view any_of) { return marks.find_first_of(any_of) != std::string::npos; };
  if (marks.find("general") != std::string::npos || marks.starts_with("g/")) return;
  shows_time_ = has("hs");
  if (has("ydg") || (has("m") && !shows_time_)) {
    kind_ = Kind::date;
  } else if (shows_time_) {
    kind_ = Kind::time;
  } else if (marks.size() > 1 && marks[0] == '0' && marks.find_first_not_of("0-") == std::string::npos) {
    kind_ = Kind::digits;
    pattern_ = marks;
  }
}

Value CellFormat::shown_value(double number, bool counts_from_1904) const {
  constexpr double last_day = 2'958'465;
  if (kind_ == Kind::digits && number >= 0 && std::trunc(number) == number && number < 1e15) {
    std::string digits = fmt::format("{:.0f}", number);
    std::string text = pattern_;
    for (auto place = text.rbegin(); place != text.rend() && !digits.empty(); ++place)
      if (*place == '0') {
        *place = digits.back();
        digits.pop_back();
      }
    return digits + text;
  }
  if ((kind_ != Kind::date && kind_ != Kind::time) || number < 0 || number > last_day) return plain_number(number);
  const std::int64_t seconds = std::llround(number * 86'400);
  // A count of hours, unless it is so large that it is a date of which only the time is shown.
  if (number < 1 || (kind_ == Kind::time && number < 1000))
    return fmt::format("{}:{:02}", seconds / 3600, seconds / 60 % 60) +
           (seconds % 60 != 0 ? fmt::format(":{:02}", seconds % 60) : "");
  // Excel counts a 29 February in 1900.
  const Stamp days_before_1970 = counts_from_1904 ? 24'107 : number < 60 ? 25'568 : 25'569;
  const Stamp wall = seconds * second_ms - days_before_1970 * day_ms;
  if (seconds % 86'400 == 0 && !shows_time_) return format_date(wall);
  return format_wall_time(wall, 0).replace(10, 1, " ");
}

}  // namespace xics::xlsx
