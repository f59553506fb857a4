#pragma once

#include <deque>

#include "sync/protocol/events.hpp"

namespace xics {

// Keeps about a second of data unacknowledged, so that no buffer between the nodes holds more and an urgent message
// never waits long. It also sizes messages: a cut loses the one under way, so each is a small share of what has already
// arrived.
class Pacer {
 public:
  [[nodiscard]] bool has_room() const;
  [[nodiscard]] bool idle() const { return flights_.empty(); }
  [[nodiscard]] Instant last_acknowledged() const { return last_acknowledged_; }
  // Whether the link has shown that it carries more than thorough compression could feed it.
  [[nodiscard]] bool is_fast() const { return window_ > 100'000 && round_trip_ < Instant{50}; }
  // On the wire.
  [[nodiscard]] std::size_t unit_bytes() const;

  void observe_round_trip(Instant time) { round_trip_ = std::min(round_trip_, time); }
  void sent(std::size_t wire_bytes, std::size_t plain_bytes, Instant now);
  // For the oldest that was sent.
  void acknowledged(Instant now);

 private:
  static constexpr std::size_t least_window = 6'000;
  struct Flight {
    std::size_t wire_bytes;
    std::size_t plain_bytes;
    // All that was under way once it was sent.
    std::size_t queued_bytes;
    Instant sent_at;
  };

  std::deque<Flight> flights_;
  std::size_t window_ = least_window;
  std::size_t wire_bytes_ = 0;
  std::size_t plain_bytes_ = 0;
  std::uint64_t acknowledged_bytes_ = 0;
  Instant round_trip_{2'000};
  Instant last_acknowledged_{};
};

}  // namespace xics
