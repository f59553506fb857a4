#include "daemon/exchange/file_date.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <utility>
#include <vector>

#include "storage/base/text.hpp"

namespace xics {
namespace {

struct DigitRun {
  std::string digits;
  // What follows, up to the next.
  std::string rest{};
};

std::vector<DigitRun> digit_runs(std::string_view text) {
  std::vector<DigitRun> runs;
  for (const char c : text)
    if (c < '0' || c > '9') {
      if (!runs.empty()) runs.back().rest += c;
    } else if (runs.empty() || !runs.back().rest.empty()) {
      runs.push_back({{c}});
    } else {
      runs.back().digits += c;
    }
  return runs;
}

// `latest` is a date such as 2026-03-11.
std::vector<DigitRun> with_western_years(const std::vector<DigitRun>& runs, const std::string& latest) {
  constexpr std::int64_t year_before_reiwa = 2018;
  std::vector<DigitRun> all;
  for (std::size_t at = 1; at < runs.size(); ++at) {
    DigitRun run = runs[at];
    const std::string& before = runs[at - 1].rest;
    const std::int64_t number = run.digits.size() <= 2 ? parse_integer(run.digits).value_or(0) : 0;
    if (number > 0 && (before.ends_with("令和") || before.ends_with('R')) && (run.rest == "年" || run.rest == "."))
      run.digits = std::to_string(year_before_reiwa + number);
    if (number > 0 && run.rest == "月" && before != "年" && at + 1 < runs.size()) {
      const bool is_last_year = fmt::format("{:02}-{:0>2}", number, runs[at + 1].digits) > latest.substr(5);
      all.push_back({std::to_string(parse_integer(latest.substr(0, 4)).value_or(0) - (is_last_year ? 1 : 0)), "年"});
    }
    all.push_back(std::move(run));
  }
  return all;
}

// 午後2時 is 14時. Both 午前12時 and 午後12時 are commonly written for noon.
std::vector<DigitRun> with_hours_of_day(std::vector<DigitRun> runs) {
  for (std::size_t at = 1; at < runs.size(); ++at) {
    const auto hour = runs[at].digits.size() <= 2 ? parse_integer(runs[at].digits) : std::nullopt;
    if (hour && *hour < 12 && runs[at - 1].rest.ends_with("午後")) runs[at].digits = std::to_string(*hour + 12);
  }
  return runs;
}

}  // namespace

std::optional<Stamp> date_in_name(std::string_view name, Stamp zone_offset, Stamp now) {
  // The 0 gives the first number something to follow.
  const std::vector<DigitRun> runs = with_western_years(with_hours_of_day(digit_runs("0 " + width_folded(name))),
                                                        format_date(now + zone_offset + day_ms));
  // Another date in the name is the disaster's, which is earlier, or a deadline, which has not come.
  const auto rank = [&](Stamp time) { return std::pair{time <= now + day_ms, time}; };
  std::optional<Stamp> best;
  for (auto run = runs.begin(); run != runs.end(); ++run) {
    std::string digits = run->digits;
    if (!digits.starts_with("20") || digits.size() < 4) continue;
    // Each later run is a month, day, hour or minute, or a whole time of day.
    for (auto next = run + 1; next != runs.end() && digits.size() < 12; ++next) {
      const std::size_t size = next->digits.size();
      const bool is_hour =
          next->rest.starts_with("時") || (size == 2 && next + 1 != runs.end() && next[1].digits.size() == 2);
      if (digits.size() == 8 ? !(size == 4 || size == 6 || (size <= 2 && is_hour)) : size > 2) break;
      digits += size == 1 ? '0' + next->digits : next->digits;
    }
    if (digits.size() < 8 || digits.size() > 14 || digits.size() % 2 != 0) continue;
    digits.resize(14, '0');
    const auto part = [&](std::size_t at) { return digits.substr(at, 2); };
    if (const auto time = parse_time(
            fmt::format("20{}-{}-{}T{}:{}:{}", part(2), part(4), part(6), part(8), part(10), part(12)), zone_offset);
        time && (!best || rank(*time) > rank(*best)))
      best = time;
  }
  return best;
}

std::optional<Stamp> time_saved(const Path& file) {
  struct stat status {};
  if (::stat(file.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  const Stamp time = Stamp{status.st_mtim.tv_sec} * second_ms + status.st_mtim.tv_nsec / 1'000'000;
  return time > 0 && time < latest_stamp ? std::optional{time} : std::nullopt;
}

}  // namespace xics
