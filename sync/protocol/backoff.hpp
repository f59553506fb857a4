#pragma once

#include "sync/protocol/events.hpp"

namespace xics {

// How long to wait before dialling an address again.
class Backoff {
 public:
  explicit Backoff(Instant now) : last_success_{now} {}

  Instant after_failure(Instant now);
  Instant after_contact(const Contact& contact, Instant lasted, Instant now);

 private:
  Instant last_success_;
  Instant delay_{};
};

}  // namespace xics
