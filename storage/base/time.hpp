#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace xics {

// Milliseconds since 1970 in UTC.
using Stamp = std::int64_t;

constexpr Stamp second_ms = 1000;
constexpr Stamp minute_ms = 60 * second_ms;
constexpr Stamp hour_ms = 60 * minute_ms;
constexpr Stamp day_ms = 24 * hour_ms;
// The years 0001 and 9999, between which a time can be written with four digits.
constexpr Stamp earliest_stamp = -62'135'596'800'000;
constexpr Stamp latest_stamp = 253'402'300'799'999;

constexpr Stamp japan_offset = 9 * hour_ms;

// "2026-03-11T05:46:18.000Z".
std::string format_stamp(Stamp stamp);
// As format_stamp, without a fraction that is zero.
std::string format_time(Stamp stamp);
// "2026-03-11T14:46:18" on the wall of a zone that is `offset` ahead of UTC.
std::string format_wall_time(Stamp stamp, Stamp offset);
// "2026-03-11".
std::string format_date(Stamp stamp);
// "3 minutes", "10 years": a length of time for people.
std::string format_span(Stamp span);

// Needs a zone, as RFC 3339 does.
std::optional<Stamp> parse_rfc3339(std::string_view text);
// Also reads "2026/3/11 14:46", a date alone, and a stray zero before the hour. Without a zone, `offset` applies.
std::optional<Stamp> parse_time(std::string_view text, Stamp offset);

}  // namespace xics
