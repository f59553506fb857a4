#pragma once

#include <set>

#include "storage/model/receipt.hpp"

namespace xics {

// What every other node is known to hold, from meeting it or from those who have.
class ReceiptBook {
 public:
  ReceiptBook(NodeId self, std::vector<Receipt> saved);

  enum class Source {
    // What the node holds at least.
    partial,
    // All that it holds, in its own words. This is what notices a box that was restored from an old copy.
    whole,
  };
  // `own` is this node's holdings, whose memory the receipt shares.
  void learn(const Receipt& receipt, Source source, const Holdings& own);

  void learn(const CarriedReceipts& receipts, const Holdings& own);

  [[nodiscard]] const std::map<NodeId, Receipt>& all() const { return receipts_; }
  // Goes up with every change to what a node holds.
  [[nodiscard]] std::uint64_t generation() const { return generation_; }

  struct Unsaved {
    Receipt receipt;
    Holdings saved;
  };
  [[nodiscard]] bool has_unsaved() const { return !unsaved_.empty(); }
  [[nodiscard]] std::vector<Unsaved> take_unsaved();
  // After a write that failed.
  void put_back(const std::vector<Unsaved>& unsaved);

 private:
  NodeId self_;
  std::map<NodeId, Receipt> receipts_;
  // What is on disk for those that have changed.
  std::map<NodeId, Holdings> unsaved_;
  std::uint64_t generation_ = 0;
};

class Store;
void save_receipts_in(Store& store, const std::vector<ReceiptBook::Unsaved>& unsaved);

}  // namespace xics
