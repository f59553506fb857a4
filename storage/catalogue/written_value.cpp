#include "storage/catalogue/written_value.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

class WordScanner {
 public:
  explicit WordScanner(std::string_view text) : rest{text} {}

  bool take(std::initializer_list<std::string_view> words) {
    const std::string_view ahead = rest.substr(std::min(rest.find_first_not_of(' '), rest.size()));
    const auto* found = std::find_if(words.begin(), words.end(), [&](auto word) { return ahead.starts_with(word); });
    if (found != words.end()) rest = ahead.substr(found->size());
    return found != words.end();
  }
  // -1 unless a number of so many digits follows.
  int number(std::size_t least, std::size_t most) {
    take({""});
    const std::size_t count = std::min(rest.find_first_not_of(decimal_digits), rest.size());
    if (count < least || count > most) return -1;
    const auto value = parse_integer(rest.substr(0, count));
    rest.remove_prefix(count);
    return static_cast<int>(value.value_or(-1));
  }

  std::string_view rest;
};

int scan_written_year(WordScanner& in) {
  struct Era {
    std::string_view name, initial, letter, small_letter;
    int first_year;
    // Forms printed before an era ended went on counting in it for some years.
    int most_years;
  };
  constexpr auto eras = std::to_array<Era>({{"令和", "令", "R", "r", 2019, 99},
                                            {"平成", "平", "H", "h", 1989, 45},
                                            {"昭和", "昭", "S", "s", 1926, 70},
                                            {"大正", "大", "T", "t", 1912, 15},
                                            {"明治", "明", "M", "m", 1868, 45}});
  for (const Era& era : eras) {
    if (!in.take({era.name, era.initial, era.letter, era.small_letter})) continue;
    in.take({"."});
    const int year = in.take({"元"}) ? 1 : in.number(1, 2);
    return year >= 1 && year <= era.most_years ? era.first_year + year - 1 : -1;
  }
  in.take({"西暦"});
  return in.number(4, 4);
}

void skip_weekday(WordScanner& in) {
  WordScanner ahead = in;
  const bool bracketed = ahead.take({"("});
  if (!ahead.take({"月", "火", "水", "木", "金", "土", "日"})) return;
  const bool spelled_out = ahead.take({"曜日", "曜"});
  if (bracketed ? ahead.take({")"}) : spelled_out) in = ahead;
}

std::optional<Stamp> scan_written_clock(WordScanner& in) {
  if (in.take({"正午"})) return 12 * hour_ms;
  bool morning = in.take({"午前", "AM", "am"});
  bool afternoon = in.take({"午後", "PM", "pm"});
  int hour = in.number(1, 2);
  int minute = 0;
  int second = 0;
  if (in.take({":"})) {
    minute = in.number(1, 2);
    if (in.take({":"})) second = in.number(1, 2);
  } else if (in.take({"時"})) {
    minute = in.take({"半"}) ? 30 : std::max(in.number(1, 2), 0);
    if (in.take({"分"})) second = std::max(in.number(1, 2), 0);
    in.take({"秒"});
  } else {
    return std::nullopt;
  }
  // 午前12時 is noon to the law and midnight to most clocks, so it is refused. 12:30 AM is not in doubt.
  if (morning && hour == 12) return std::nullopt;
  morning = morning || in.take({"AM", "am"});
  afternoon = afternoon || in.take({"PM", "pm"});
  if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 59 || (morning && hour > 12)) return std::nullopt;
  if (morning) hour %= 12;
  if (afternoon && hour < 12) hour += 12;
  const Stamp time = hour * hour_ms + minute * minute_ms + second * second_ms;
  return time <= day_ms ? std::optional{time} : std::nullopt;
}

}  // namespace

std::optional<Value> parse_written_number(std::string_view text) {
  WordScanner in{text};
  std::string plain = in.take({"-", "−"}) ? "-" : "";
  if (plain.empty()) in.take({"+"});
  const std::string_view whole = in.rest.substr(0, in.rest.find_first_not_of("0123456789,"));
  if (whole.empty() && !in.rest.starts_with('.')) return std::nullopt;
  const std::vector<std::string_view> groups = split(whole, ',');
  if (groups.size() > 1 &&
      (groups[0].empty() || groups[0].size() > 3 || groups[0][0] == '0' ||
       std::any_of(groups.begin() + 1, groups.end(), [](std::string_view group) { return group.size() != 3; })))
    return std::nullopt;
  for (const std::string_view group : groups) plain += group;
  plain += in.rest.substr(whole.size());
  if (const auto integer = parse_integer(plain)) return Value{*integer};
  if (const auto number = parse_double(plain)) return Value{*number};
  return std::nullopt;
}

std::optional<WrittenTime> parse_written_time(std::string_view text, Stamp zone_offset) {
  if (const auto stamp = parse_time(text, zone_offset))
    return WrittenTime{*stamp, text.find(':') != std::string_view::npos};
  WordScanner in{text};
  const int year = scan_written_year(in);
  const int month = year > 0 && in.take({"年", ".", "/", "-"}) ? in.number(1, 2) : -1;
  const int day = month > 0 && in.take({"月", ".", "/", "-"}) ? in.number(1, 2) : -1;
  const auto date = day > 0 ? parse_time(fmt::format("{:04}-{}-{}", year, month, day), 0) : std::nullopt;
  if (!date) return std::nullopt;
  in.take({"日"});
  skip_weekday(in);
  if (in.rest.empty()) return WrittenTime{*date - zone_offset, false};
  in.take({"T"});
  const auto clock = scan_written_clock(in);
  in.take({"現在", "時点"});
  if (in.take({"JST"})) zone_offset = japan_offset;
  if (in.take({"UTC", "GMT"})) zone_offset = 0;
  if (!clock || !in.rest.empty()) return std::nullopt;
  return WrittenTime{*date + *clock - zone_offset, true};
}

std::optional<Stamp> parse_numeric_time(std::string_view text, Stamp zone_offset) {
  if (text.size() == 8 && text.find_first_not_of(decimal_digits) == std::string_view::npos)
    return parse_time(fmt::format("{}-{}-{}", text.substr(0, 4), text.substr(4, 2), text.substr(6)), zone_offset);
  // From 1927 to 2099. A smaller number is more likely a year than a count of days.
  const auto days = parse_double(text);
  if (!days || *days < 10'000 || *days > 73'050) return std::nullopt;
  constexpr double days_before_1970 = 25'569;
  return std::llround((*days - days_before_1970) * 86'400) * second_ms - zone_offset;
}

bool is_dash(std::string_view text) {
  constexpr auto dashes = std::to_array<std::string_view>({"-", "--", "‐", "–", "—", "―", "−", "ー", "─"});
  return std::find(dashes.begin(), dashes.end(), text) != dashes.end();
}

}  // namespace xics
