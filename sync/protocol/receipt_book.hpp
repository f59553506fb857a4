#pragma once

#include <set>
#include <utility>

#include "sync/protocol/era.hpp"
#include "sync/protocol/saved_receipts.hpp"

namespace xics {

// What every other node is known to hold, from meeting it or from those who have, and this node's own era. Where it
// cannot tell which of two words is the later, it keeps what both agree on. docs/developers/protocol.md has the rules.
class ReceiptBook {
 public:
  ReceiptBook(NodeId self, std::uint64_t process, SavedReceipts saved, Now now);

  [[nodiscard]] Era own_era() const { return own_era_; }
  void begin_era(Now now);
  // Another node knows this one under that era. What this one says from now on must count for more.
  void rise_above(Era era, Now now);
  // An era needs saving only once another node may have heard of it.
  void own_era_was_told() { era_unsaved_ = std::exchange(told_era_, own_era_) != own_era_ || era_unsaved_; }

  // In each of these, `own` is this node's holdings, whose memory the receipt shares.
  // All that a peer holds, in its own words on a link. Returns the era under which that link's later news counts.
  Era meet(const Receipt& receipt, const Holdings& own, Now now);
  // That later news.
  void follow(const Receipt& receipt, const Holdings& own);
  // What a third node says.
  void hear(const Receipt& receipt, const Holdings& own);
  void learn(const CarriedReceipts& receipts, const Holdings& own, Now now);

  [[nodiscard]] const std::map<NodeId, Receipt>& all() const { return receipts_; }
  [[nodiscard]] Era era_of(NodeId node) const;
  // Goes up with every change to what a node holds.
  [[nodiscard]] std::uint64_t generation() const { return generation_; }

  [[nodiscard]] bool has_unsaved() const { return era_unsaved_ || !unsaved_.empty(); }
  [[nodiscard]] UnsavedReceipts take_unsaved();
  // After a write that failed.
  void put_back(const UnsavedReceipts& unsaved);

  // Whether a link to that node is up, which knows better than a word without an era.
  std::function<bool(NodeId)> is_neighbour = [](NodeId) { return false; };

 private:
  void revise(const Receipt& word, const Holdings& own, const std::function<void(Receipt&)>& change);
  void doubt(Receipt& known, const Receipt& word, Now now) const;
  void weigh_bundle(Receipt& known, const CarriedReceipts& carried, const Receipt& word, Now now) const;

  NodeId self_;
  std::uint64_t process_;
  Era own_era_;
  Era told_era_ = 0;
  bool era_unsaved_ = false;
  std::map<NodeId, Receipt> receipts_;
  // What is on disk for those that have changed.
  std::map<NodeId, Holdings> unsaved_;
  std::uint64_t generation_ = 0;
};

}  // namespace xics
