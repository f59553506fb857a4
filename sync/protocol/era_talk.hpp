#pragma once

#include "sync/protocol/line.hpp"
#include "sync/protocol/receipt_book.hpp"

namespace xics {

// Keeps the eras of a link's two ends current. A link that seems up may lead to a run that has ended, so it never
// overrules a later era by itself: the peer is challenged, and its answer does.
class EraTalk {
 public:
  EraTalk(Line& line, ReceiptBook& book) : line_{line}, book_{book} {}

  // For the hello.
  Era own_era() { return told_ = book_.own_era(); }
  void greeted(Era peer_era);
  // `whole` is all that the peer holds, just now.
  void meet(Receipt whole);
  void read_frame(ByteReader& in);
  void answered_ping(const Receipt& whole);
  // Once holdings have been compared.
  void pump();

  // Under which the link's news of the peer counts.
  [[nodiscard]] Era peer_era() const { return peer_era_; }
  [[nodiscard]] Instant deadline() const;

 private:
  Line& line_;
  ReceiptBook& book_;
  Era told_ = 0;
  Era peer_era_ = 0;
  Era challenged_with_ = 0;
  Instant next_challenge_{};
  Instant pause_{500};
};

}  // namespace xics
