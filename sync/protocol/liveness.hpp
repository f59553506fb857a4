#pragma once

#include "sync/protocol/events.hpp"

namespace xics {

// Notices a dead link: after a silence it asks for a ping, and after a further silence it gives up.
class Liveness {
 public:
  enum class Kind { mesh, direct, uplink };
  enum class Verdict { fine, ping, dead };

  explicit Liveness(Instant now) : heard_{now}, pinged_{now} {}
  // The listener waits longer, so that on an idle link only one end pings.
  void start(Kind kind, bool dialled);

  void heard(Instant now);
  // While an answer is due, silence is suspicious much sooner.
  void expect(bool expecting, Instant now);
  // A ping has been sent because the link is in doubt, so little patience is left.
  void probe(Instant now);

  [[nodiscard]] Instant deadline() const;
  Verdict check(Instant now);
  [[nodiscard]] Instant last_heard() const { return heard_; }

 private:
  Instant heard_;
  // The handshake counts as a ping.
  std::optional<Instant> pinged_;
  std::optional<Instant> expecting_since_;
  bool started_ = false;
  bool probing_ = false;
  Instant idle_limit_{};
  Instant patience_{15'000};
};

}  // namespace xics
