#include "daemon/formats/xlsx/cell_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "daemon/formats/common/lists/worksheet_rows.hpp"
#include "storage/base/text.hpp"
#include "storage/base/time.hpp"

namespace xics::xlsx {
namespace {

// How much of the code's start is one mark: a character, an escaped one, quoted words, or [a colour or a condition].
std::size_t mark_size(std::string_view code) {
  if (code[0] == '"' || code[0] == '[') return std::min(code.find(code[0] == '"' ? '"' : ']', 1), code.size() - 1) + 1;
  return std::min<std::size_t>(code[0] == '\\' || code[0] == '_' || code[0] == '*' ? 2 : 1, code.size());
}

// Without quoted words, padding and brackets. What stands between the digits of a code stays.
std::string placeholders_of(std::string_view code) {
  std::string kept;
  for (; !code.empty(); code.remove_prefix(mark_size(code))) {
    const std::string_view mark = code.substr(0, mark_size(code));
    const std::string_view inside = mark.substr(1, mark[0] == '\\' ? 1 : mark.size() - 2);
    if (mark.size() == 1)
      kept += mark;
    else if (mark[0] == '[' ? inside.starts_with('h')
                            : mark[0] != '_' && mark[0] != '*' && inside.find_first_not_of("-() 0") == SIZE_MAX)
      // A zero that is always shown, as before a phone number, is no place for a digit.
      for (const char c : inside) kept += c == '0' ? 'o' : c;
  }
  return ascii_lower(trimmed(kept));
}

bool is_code_pattern(std::string_view marks) {
  const std::size_t first = marks.find_first_of("0#");
  if (first == SIZE_MAX || marks.find_first_not_of("0#o-() ") != SIZE_MAX) return false;
  return marks.starts_with("00") || marks.starts_with("0#") || marks[0] == 'o' ||
         marks.find('-', first) < marks.find_last_of("0#");
}

std::string code_shown(std::string_view pattern, double number) {
  std::string digits = fmt::format("{:.0f}", number);
  std::string text;
  for (std::size_t at = pattern.size(); at-- > 0;) {
    if (pattern[at] != '0' && pattern[at] != '#') {
      text.insert(0, 1, pattern[at] == 'o' ? '0' : pattern[at]);
      continue;
    }
    // The first place takes all the digits that are left.
    const std::size_t taken =
        at == pattern.find_first_of("0#") ? digits.size() : std::min<std::size_t>(digits.size(), 1);
    text.insert(0, taken == 0 && pattern[at] == '0' ? "0" : digits.substr(digits.size() - taken));
    digits.resize(digits.size() - taken);
  }
  return text;
}

}  // namespace

CellFormat::CellFormat(std::int64_t id, std::string_view code) {
  if (code.empty()) {
    Section& only = sections_.emplace_back(Section{});
    // 27 to 36 and 50 to 58 are Japanese Excel's, with eras and 年月日.
    if ((id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58)) only.kind = Kind::date;
    if ((id >= 18 && id <= 21) || id == 32 || id == 33 || (id >= 45 && id <= 47)) only.kind = Kind::time;
    only.shows_time = id == 22;
  }
  while (!code.empty()) {
    std::size_t end = 0;
    while (end < code.size() && code[end] != ';') end += mark_size(code.substr(end));
    sections_.push_back(section_of(code.substr(0, end)));
    code.remove_prefix(std::min(end + 1, code.size()));
  }
}

CellFormat::Section CellFormat::section_of(std::string_view code) {
  Section section;
  for (std::string_view rest = code; !rest.empty(); rest.remove_prefix(mark_size(rest))) {
    const std::string_view mark = rest.substr(0, mark_size(rest));
    const std::size_t bound_at = mark.find_first_not_of("<=>", 1);
    if (mark[0] != '[' || bound_at == 1 || bound_at == SIZE_MAX) continue;
    section.test = mark.substr(1, bound_at - 1);
    section.bound = parse_double(trimmed(mark.substr(bound_at, mark.size() - bound_at - 1))).value_or(0);
  }
  const std::string marks = placeholders_of(code);
  const auto has = [&](std::string_view any_of) { return marks.find_first_of(any_of) != std::string::npos; };
  if (marks.find("general") != std::string::npos || marks.starts_with("g/")) return section;
  section.shows_time = has("hs");
  if (has("ydg") || (has("m") && !section.shows_time)) {
    section.kind = Kind::date;
  } else if (section.shows_time) {
    section.kind = Kind::time;
  } else if (is_code_pattern(marks)) {
    section.kind = Kind::digits;
    section.pattern = marks;
  }
  return section;
}

bool CellFormat::Section::takes(double number) const {
  return test.empty() || test.find(number < bound ? '<' : number > bound ? '>' : '=') != std::string::npos;
}

Value CellFormat::shown_value(double number, bool counts_from_1904) const {
  constexpr double last_day = 2'958'465;
  const auto section = std::ranges::find_if(sections_, [&](const Section& each) { return each.takes(number); });
  const Kind kind = section != sections_.end() ? section->kind : Kind::number;
  if (kind == Kind::digits && number >= 0 && std::trunc(number) == number && number < 1e15)
    return code_shown(section->pattern, number);
  if ((kind != Kind::date && kind != Kind::time) || number < 0 || number > last_day) return spreadsheet_number(number);
  const std::int64_t seconds = std::llround(number * 86'400);
  // A count of hours, unless it is so large that it is a date of which only the time is shown.
  if (number < 1 || (kind == Kind::time && number < 1000))
    return fmt::format("{}:{:02}", seconds / 3600, seconds / 60 % 60) +
           (seconds % 60 != 0 ? fmt::format(":{:02}", seconds % 60) : "");
  // Excel counts a 29 February in 1900.
  const Stamp days_before_1970 = counts_from_1904 ? 24'107 : number < 60 ? 25'568 : 25'569;
  const Stamp wall = seconds * second_ms - days_before_1970 * day_ms;
  if (seconds % 86'400 == 0 && !section->shows_time) return format_date(wall);
  return format_wall_time(wall, 0).replace(10, 1, " ");
}

}  // namespace xics::xlsx
