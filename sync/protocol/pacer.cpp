#include "sync/protocol/pacer.hpp"

#include <algorithm>

#include "storage/base/limits.hpp"

namespace xics {

using namespace std::chrono_literals;

bool Pacer::has_room() const {
  // The receiver holds this much in memory while it writes.
  constexpr std::size_t most_plain_bytes = 8 * limits::mib;
  return wire_bytes_ < window_ && plain_bytes_ < most_plain_bytes;
}

std::size_t Pacer::unit_bytes() const {
  const std::uint64_t share = std::min<std::uint64_t>(window_ / 3, acknowledged_bytes_ / 5);
  return static_cast<std::size_t>(std::clamp<std::uint64_t>(share, least_window / 2, 512 * limits::kib));
}

void Pacer::sent(std::size_t wire_bytes, std::size_t plain_bytes, Instant now) {
  // After a pause, the link may no longer be what was measured.
  if (idle() && now - last_acknowledged_ > 5s) window_ = std::min(window_, 3 * least_window);
  wire_bytes_ += wire_bytes;
  plain_bytes_ += plain_bytes;
  flights_.push_back({wire_bytes, plain_bytes, wire_bytes_, now});
}

void Pacer::acknowledged(Instant now) {
  const Flight flight = flights_.front();
  flights_.pop_front();
  const bool window_was_used = std::max(wire_bytes_, flight.queued_bytes) >= window_ / 2;
  wire_bytes_ -= flight.wire_bytes;
  plain_bytes_ -= flight.plain_bytes;
  acknowledged_bytes_ += flight.wire_bytes;
  last_acknowledged_ = now;

  const Instant taken = now - flight.sent_at;
  observe_round_trip(taken);
  if (const Instant wanted = round_trip_ + 1s; taken > wanted) {
    const std::uint64_t fitting = std::uint64_t{flight.queued_bytes} * static_cast<std::uint64_t>(wanted.count()) /
                                  static_cast<std::uint64_t>(taken.count());
    window_ = std::clamp(static_cast<std::size_t>(fitting), least_window, window_);
  } else if (taken < round_trip_ + 500ms && window_was_used) {
    window_ = std::min(window_ + flight.wire_bytes / 2, 4 * limits::mib);
  }
}

}  // namespace xics
