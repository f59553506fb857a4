#pragma once

#include "storage/base/time.hpp"
#include "storage/model/value.hpp"

// Numbers and times as people write them in lists. All take text that is width-folded and trimmed.
namespace xics {

// An integer or a number: "1200", "1,200", "+3.5", "−2". A comma that does not group thousands is refused.
std::optional<Value> parse_written_number(std::string_view text);

struct WrittenTime {
  Stamp stamp = 0;
  bool has_time_of_day = false;
};
// What parse_time reads, and "令和6年1月1日(月) 午後4時10分", "R6.1.1", "平成元年1月8日". The year must come first.
std::optional<WrittenTime> parse_written_time(std::string_view text, Stamp zone_offset);

// For where only a time can be meant: 20240101, or Excel's count of days, 45292.5.
std::optional<Stamp> parse_numeric_time(std::string_view text, Stamp zone_offset);

// A dash, which lists put in a cell that has no value.
bool is_dash(std::string_view text);

}  // namespace xics
