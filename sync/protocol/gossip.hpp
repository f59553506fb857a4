#pragma once

#include "sync/protocol/line.hpp"
#include "sync/protocol/receipt_book.hpp"

namespace xics {

// Passes receipts about third nodes over one link. Each is written against what we hold, and so can only understate:
// the peer's picture of our holdings never runs ahead of the truth.
class Gossip {
 public:
  Gossip(Line& line, ReceiptBook& book) : line_{line}, book_{book} {}

  // Once holdings have been compared.
  void begin();
  // Returns false for a frame that is not about receipts.
  bool handle(FrameType type, ByteReader& in);
  // Sends the receipts that have changed, and our other neighbours, of whom the peer then need tell us nothing.
  // While `busy`, long ones wait. Returns whether any did.
  bool tell(const std::set<NodeId>& neighbours, bool busy);
  // Whether there may be something to tell at once.
  bool take_urge() { return std::exchange(urge_, false); }

 private:
  // Changes when the node holds more or its era does, and when we come to hold more of what it does.
  [[nodiscard]] std::uint64_t fingerprint(const Receipt& receipt) const;
  [[nodiscard]] std::map<NodeId, std::uint64_t> index() const;
  void read_receipt(ByteReader& in);

  Line& line_;
  ReceiptBook& book_;
  std::map<NodeId, std::uint64_t> opening_index_;
  // Unknown until the peer has answered our digest.
  std::optional<std::map<NodeId, std::uint64_t>> peer_knows_;
  std::set<NodeId> peer_neighbours_;
  std::set<NodeId> told_neighbours_;
  bool urge_ = false;
};

}  // namespace xics
