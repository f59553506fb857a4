#include "sync/protocol/era.hpp"

#include <algorithm>

namespace xics {
namespace {
constexpr unsigned era_count_shift = 20;
constexpr Era era_dated_bit = Era{1} << (era_count_shift - 1);
constexpr Stamp latest_era_start = Stamp{1} << 42;
}  // namespace

std::optional<Stamp> trusted_time(Now now) {
  return now.trust >= ClockTrust::borrowed ? std::optional{now.time} : std::nullopt;
}

Era era_after(Era floor, std::optional<Stamp> time, std::uint64_t process) {
  const bool dated = time && *time > start_of(floor) && *time < latest_era_start;
  const auto count = static_cast<Era>(dated ? *time : start_of(floor) + 1);
  return (count << era_count_shift) | (dated ? era_dated_bit : 0) | (process % era_dated_bit);
}

Stamp start_of(Era era) { return static_cast<Stamp>(era >> era_count_shift); }

bool is_dated(Era era) { return (era & era_dated_bit) != 0; }

}  // namespace xics
