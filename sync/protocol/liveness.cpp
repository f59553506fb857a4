#include "sync/protocol/liveness.hpp"

#include <algorithm>

namespace xics {

using namespace std::chrono_literals;

void Liveness::start(Kind kind, bool dialled) {
  started_ = true;
  pinged_.reset();
  // Just under the five minutes for which NAT devices commonly remember a connection. A ping, its pong and TCP's
  // acknowledgement then come to less than 100 kB a day, headers included.
  constexpr Instant uplink_idle = 280s;
  idle_limit_ = kind == Kind::uplink ? uplink_idle : kind == Kind::mesh ? 3s : 10s;
  patience_ = kind == Kind::uplink ? 20s : 10s;
  if (!dialled) idle_limit_ += idle_limit_ / 4;
}

void Liveness::heard(Instant now) {
  heard_ = now;
  // Dribbling bytes must not keep a handshake open.
  if (started_) pinged_.reset();
  probing_ = false;
}

void Liveness::expect(bool expecting, Instant now) {
  if (expecting != expecting_since_.has_value()) expecting_since_ = expecting ? std::optional{now} : std::nullopt;
}

void Liveness::probe(Instant now) {
  if (!probing_) pinged_ = now;
  probing_ = true;
}

Instant Liveness::deadline() const {
  if (pinged_) return *pinged_ + (probing_ ? 3s : patience_);
  const Instant idle = heard_ + idle_limit_;
  return expecting_since_ ? std::min(idle, std::max(heard_, *expecting_since_) + 5s) : idle;
}

Liveness::Verdict Liveness::check(Instant now) {
  if (now < deadline()) return Verdict::fine;
  if (pinged_) return Verdict::dead;
  pinged_ = now;
  return Verdict::ping;
}

}  // namespace xics
