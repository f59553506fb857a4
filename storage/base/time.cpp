#include "storage/base/time.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>

#include "storage/base/text.hpp"

namespace xics {
namespace {

class TimeScanner {
 public:
  explicit TimeScanner(std::string_view text) : rest_{text} {}

  // -1 unless at least `least` digits follow.
  int digits(std::size_t least, std::size_t most) {
    int value = 0;
    std::size_t count = 0;
    for (; count < most && at_digit(); ++count, rest_.remove_prefix(1)) value = value * 10 + (rest_[0] - '0');
    return count < least ? -1 : value;
  }
  Stamp fraction_ms() {
    Stamp value = 0;
    for (Stamp unit = 100; at_digit(); unit /= 10, rest_.remove_prefix(1)) value += unit * (rest_[0] - '0');
    return value;
  }
  bool take(std::string_view any_of) {
    if (rest_.empty() || any_of.find(rest_[0]) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }
  [[nodiscard]] bool done() const { return rest_.empty(); }

 private:
  [[nodiscard]] bool at_digit() const { return !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9'; }
  std::string_view rest_;
};

std::optional<Stamp> scan_date(TimeScanner& in) {
  const int year = in.digits(4, 4);
  const int month = in.take("-/.") ? in.digits(1, 2) : -1;
  const int day = in.take("-/.") ? in.digits(1, 2) : -1;
  if (year < 1 || month < 0 || day < 0) return std::nullopt;
  const auto date = std::chrono::year{year} / month / day;
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days{date}.time_since_epoch().count() * day_ms;
}

std::optional<Stamp> scan_time_of_day(TimeScanner& in) {
  const int hour = in.digits(1, 3);
  const int minute = in.take(":") ? in.digits(1, 2) : -1;
  const int second = in.take(":") ? in.digits(1, 2) : 0;
  if (hour < 0 || hour > 23 || minute < 0 || minute > 59 || second < 0 || second > 60) return std::nullopt;
  return hour * hour_ms + minute * minute_ms + second * second_ms + (in.take(".") ? in.fraction_ms() : 0);
}

std::optional<Stamp> scan_zone(TimeScanner& in) {
  if (in.take("Zz")) return 0;
  const bool behind = in.take("-");
  // A plus sign that was not escaped in a URL arrives as a space.
  if (!behind && !in.take("+ ")) return std::nullopt;
  const int hours = in.digits(2, 2);
  in.take(":");
  const int minutes = in.done() ? 0 : in.digits(2, 2);
  if (hours < 0 || hours > 23 || minutes < 0 || minutes > 59) return std::nullopt;
  return (behind ? -1 : 1) * (hours * hour_ms + minutes * minute_ms);
}

std::optional<Stamp> scan_stamp(std::string_view text, std::optional<Stamp> offset) {
  TimeScanner in{text};
  const auto date = scan_date(in);
  const auto time = in.take("Tt ") ? scan_time_of_day(in) : Stamp{0};
  if (!in.done()) offset = scan_zone(in);
  if (!date || !time || !offset || !in.done()) return std::nullopt;
  const Stamp stamp = *date + *time - *offset;
  if (stamp < earliest_stamp || stamp > latest_stamp) return std::nullopt;
  return stamp;
}

}  // namespace

std::string format_stamp(Stamp stamp) {
  using namespace std::chrono;
  const sys_time<milliseconds> time{milliseconds{std::clamp(stamp, earliest_stamp, latest_stamp)}};
  const year_month_day date{floor<days>(time)};
  const hh_mm_ss clock{time - floor<days>(time)};
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", int{date.year()}, unsigned{date.month()},
                     unsigned{date.day()}, clock.hours().count(), clock.minutes().count(), clock.seconds().count(),
                     clock.subseconds().count());
}

std::string format_time(Stamp stamp) {
  return stamp % second_ms == 0 ? format_wall_time(stamp, 0) + 'Z' : format_stamp(stamp);
}

std::string format_wall_time(Stamp stamp, Stamp offset) { return format_stamp(stamp + offset).substr(0, 19); }

std::string format_date(Stamp stamp) { return format_stamp(stamp).substr(0, 10); }

std::string format_span(Stamp span) {
  constexpr std::array<std::pair<Stamp, const char*>, 4> units{
      {{365 * day_ms, "year"}, {day_ms, "day"}, {hour_ms, "hour"}, {minute_ms, "minute"}}};
  span = std::abs(span);
  const auto rounded = [&](Stamp unit) { return static_cast<std::uint64_t>((span + unit / 2) / unit); };
  for (const auto& [unit, name] : units)
    if (span >= unit - unit / 100) return counted(rounded(unit), name);
  return counted(rounded(second_ms), "second");
}

std::optional<Stamp> parse_rfc3339(std::string_view text) { return scan_stamp(text, std::nullopt); }

std::optional<Stamp> parse_time(std::string_view text, Stamp offset) { return scan_stamp(trimmed(text), offset); }

}  // namespace xics
