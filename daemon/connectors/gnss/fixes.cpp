#include "daemon/connectors/gnss/fixes.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "storage/base/json.hpp"

namespace xics::gnss {
namespace {

// In gpsd's numbers, modes 2 and 3 are fixes. Status 0 is unknown, 5 is dead reckoning and 8 is a simulation.
bool is_real_fix(const Json& report) {
  const Json* mode = member(report, "mode");
  const Json* status = member(report, "status");
  const auto is_among = [](const Json* value, std::initializer_list<int> numbers) {
    return value != nullptr && std::ranges::any_of(numbers, [&](int number) { return *value == number; });
  };
  return is_among(mode, {2, 3}) && !is_among(status, {0, 5, 8});
}

std::optional<Place> place_in(const Json& report) {
  const auto number = [&](std::string_view key) -> std::optional<double> {
    const Json* found = member(report, key);
    return found != nullptr && found->is_number() ? std::optional{found->get<double>()} : std::nullopt;
  };
  const auto lon = number("lon");
  const auto lat = number("lat");
  if (!lon || !lat || std::abs(*lon) > 180 || std::abs(*lat) > 90) return std::nullopt;
  return Place{*lon, *lat, number("eph") > 0 ? number("eph") : std::nullopt};
}

}  // namespace

std::optional<Fix> Fixes::read(std::string_view line, Stamp arrived) {
  constexpr std::size_t most_receivers = 8;
  constexpr int fixes_needed = 3;
  constexpr Stamp jitter = 2 * second_ms;
  const Json report = parse_json(line, "gpsd's report");
  if (text_or_empty(report, "class") != "TPV") return std::nullopt;
  if (runs_.size() > most_receivers) runs_.clear();
  Run& run = runs_[text_or_empty(report, "device")];
  if (!is_real_fix(report)) {
    run = {};
    return std::nullopt;
  }
  const auto time = parse_rfc3339(text_or_empty(report, "time"));
  // One fix may be reported in several parts.
  if (!time || *time == run.time) return std::nullopt;
  const bool follows = *time > run.time && std::abs((*time - run.time) - (arrived - run.arrived)) < jitter;
  run = {*time, arrived, follows ? std::min(run.length + 1, fixes_needed) : 1};
  if (run.length < fixes_needed) return std::nullopt;
  return Fix{*time, place_in(report)};
}

}  // namespace xics::gnss
