#pragma once

#include "storage/model/receipt.hpp"
#include "sync/protocol/events.hpp"

// An era is a count that follows the clock where it can, so that a box that is restored from an old copy comes back
// above the runs that it has forgotten. Its low bits come from the run that chose it, so that no two runs share one.
namespace xics {

// The node's time, if it trusts it.
std::optional<Stamp> trusted_time(Now now);

Era era_after(Era floor, std::optional<Stamp> time, std::uint64_t process);
// It began no earlier than this, by the clocks that it was counted from.
Stamp start_of(Era era);
// Whether start_of() was read from a clock, and not counted on from an earlier era.
bool is_dated(Era era);

}  // namespace xics
