#include "sync/protocol/backoff.hpp"

#include <algorithm>

namespace xics {

using namespace std::chrono_literals;

Instant Backoff::after_failure(Instant now) {
  // A link that worked a moment ago is likely to be back soon, and for only a short while.
  const Instant longest = now - last_success_ < 5min ? 1500ms : 10s;
  return delay_ = std::clamp<Instant>(2 * delay_, 100ms, longest);
}

Instant Backoff::after_contact(const Contact& contact, Instant lasted, Instant now) {
  if (contact.refused) return 30s;
  if (!contact.progress && !(contact.node && lasted > 10s)) return after_failure(now);
  last_success_ = now;
  return delay_ = 20ms;
}

}  // namespace xics
