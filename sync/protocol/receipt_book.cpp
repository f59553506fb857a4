#include "sync/protocol/receipt_book.hpp"

#include "storage/db/store.hpp"

namespace xics {

ReceiptBook::ReceiptBook(NodeId self, std::vector<Receipt> saved) : self_{self} {
  for (Receipt& receipt : saved) receipts_.emplace(receipt.node, std::move(receipt));
}

void ReceiptBook::learn(const Receipt& receipt, Source source, const Holdings& own) {
  if (receipt.node == self_) return;
  const auto [place, is_new] = receipts_.try_emplace(receipt.node, Receipt{receipt.node, receipt.name, receipt.hub});
  Receipt& known = place->second;
  const Receipt before = known;
  if (source == Source::whole)
    known.holds = receipt.holds;
  else
    known.holds.add(receipt.holds);
  known.holds.share_with(own);
  known.hub = source == Source::whole ? receipt.hub : known.hub || receipt.hub;
  if (receipt.last_contact) known.last_contact = receipt.last_contact;

  const bool news = is_new || known.hub != before.hub || known.holds.digest() != before.holds.digest();
  if (news) ++generation_;
  if (news || known.last_contact != before.last_contact) unsaved_.try_emplace(receipt.node, before.holds);
}

std::vector<ReceiptBook::Unsaved> ReceiptBook::take_unsaved() {
  std::vector<Unsaved> taken;
  for (const auto& [node, saved] : unsaved_) taken.push_back({receipts_.at(node), saved});
  unsaved_.clear();
  return taken;
}

void ReceiptBook::put_back(const std::vector<Unsaved>& unsaved) {
  for (const Unsaved& each : unsaved) unsaved_[each.receipt.node] = each.saved;
}

// A bundle may be old, and its packer may hold more by now. Believing it costs at worst a larger bundle in return.
void ReceiptBook::learn(const CarriedReceipts& receipts, const Holdings& own) {
  if (receipts.packer) learn(*receipts.packer, receipts.seen_before ? Source::partial : Source::whole, own);
  for (const Receipt& receipt : receipts.others) learn(receipt, Source::partial, own);
}

void save_receipts_in(Store& store, const std::vector<ReceiptBook::Unsaved>& unsaved) {
  store.write([&](Transaction& transaction) {
    for (const auto& each : unsaved) transaction.save_receipt(each.receipt, each.saved);
  });
}

}  // namespace xics
