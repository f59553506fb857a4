#include "sync/protocol/era_talk.hpp"

#include <algorithm>

namespace xics {

using namespace std::chrono_literals;

void EraTalk::greeted(Era peer_era) {
  peer_era_ = peer_era;
  line_.peer_has_eras = peer_era != 0;
  book_.own_era_was_told();
}

void EraTalk::meet(Receipt whole) {
  if (!line_.peer_has_eras) whole.era = 0;
  peer_era_ = book_.meet(whole, line_.node.holdings, line_.node.now);
}

void EraTalk::read_frame(ByteReader& in) {
  peer_era_ = std::max(peer_era_, read_era(in));
  line_.peer_holds_changed = true;
  book_.rise_above(read_era(in), line_.node.now);
}

void EraTalk::answered_ping(const Receipt& whole) {
  if (!line_.peer_has_eras && challenged_with_ > peer_era_) meet(whole);
}

Instant EraTalk::deadline() const {
  return book_.era_of(line_.peer.id()) > std::max(peer_era_, challenged_with_) ? next_challenge_ : never;
}

void EraTalk::pump() {
  const Instant now = line_.node.now.instant;
  const bool challenge = now >= deadline();
  if (challenge) {
    challenged_with_ = book_.era_of(line_.peer.id());
    // Two copies of one card would otherwise outbid each other without rest.
    next_challenge_ = now + pause_;
    pause_ = std::min<Instant>(2 * pause_, 10min);
  }
  if (!line_.peer_has_eras) {
    if (challenge) line_.send(frame(FrameType::ping));
  } else if (challenge || told_ != book_.own_era()) {
    line_.send(frame(FrameType::era).number(own_era()).number(challenged_with_));
    book_.own_era_was_told();
  }
}

}  // namespace xics
