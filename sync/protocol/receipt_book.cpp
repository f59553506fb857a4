#include "sync/protocol/receipt_book.hpp"

namespace xics {
namespace {

using Standing = Receipt::Standing;

bool lacks_some_of(const Receipt& word, const Receipt& known) { return !known.holds.minus(word.holds).empty(); }

// What rested on a word without an era cannot be told from the rest, so all of it goes.
void mark_regressed(Receipt& known) {
  if (known.standing == Standing::rumoured) known.holds = {};
  known.standing = Standing::regressed;
}

void replace_receipt(Receipt& known, const Receipt& word, Era era) {
  const bool regressed = known.standing == Standing::regressed || lacks_some_of(word, known);
  known.holds = word.holds;
  known.hub = word.hub;
  known.era = era;
  known.standing = word.standing;
  if (regressed) mark_regressed(known);
}

void merge_by_era(Receipt& known, const Receipt& word) {
  if (word.standing == Standing::regressed) mark_regressed(known);
  if (word.era < known.era) return;
  if (word.era > known.era) return replace_receipt(known, word, word.era);
  if (word.standing == Standing::rumoured) {
    if (known.standing == Standing::regressed) return;
    if (lacks_some_of(known, word)) known.standing = Standing::rumoured;
  } else if (known.standing == Standing::rumoured && !lacks_some_of(word, known)) {
    known.standing = Standing::plain;
  }
  known.holds.add(word.holds);
  known.hub = known.hub || word.hub;
}

void merge_without_era(Receipt& known, const Receipt& word) {
  if (known.era == 0) return merge_by_era(known, word);
  if (known.standing == Standing::regressed || !lacks_some_of(known, word)) return;
  known.holds.add(word.holds);
  known.standing = Standing::rumoured;
}

}  // namespace

ReceiptBook::ReceiptBook(NodeId self, std::uint64_t process, SavedReceipts saved, Now now)
    : self_{self}, process_{process}, own_era_{era_after(saved.own_era, trusted_time(now), process)} {
  for (Receipt& receipt : saved.receipts) receipts_.emplace(receipt.node, std::move(receipt));
}

void ReceiptBook::begin_era(Now now) { own_era_ = era_after(own_era_, trusted_time(now), process_); }

void ReceiptBook::rise_above(Era era, Now now) {
  if (era <= own_era_) return;
  own_era_ = era_after(era, trusted_time(now), process_);
  own_era_was_told();
}

Era ReceiptBook::era_of(NodeId node) const {
  const auto found = receipts_.find(node);
  return found == receipts_.end() ? 0 : found->second.era;
}

void ReceiptBook::revise(const Receipt& word, const Holdings& own, const std::function<void(Receipt&)>& change) {
  if (word.node == self_) return;
  const auto [place, is_new] = receipts_.try_emplace(word.node, Receipt{word.node, word.name, word.hub});
  Receipt& known = place->second;
  const Receipt before = known;
  change(known);
  known.holds.share_with(own);
  if (word.last_contact) known.last_contact = word.last_contact;

  const bool news = is_new || known.hub != before.hub || known.era != before.era || known.standing != before.standing ||
                    known.holds.digest() != before.holds.digest();
  if (news) ++generation_;
  if (news || known.last_contact != before.last_contact) unsaved_.try_emplace(word.node, before.holds);
}

// The new era shuts out both words, here and wherever it is passed on, until the node itself rises above it. Only a
// node without eras needs it dated: this box's clock could otherwise put it above that node's next runs.
void ReceiptBook::doubt(Receipt& known, const Receipt& word, Now now) const {
  Receipt agreed = word;
  agreed.holds.remove(word.holds.minus(known.holds));
  agreed.hub = word.hub && known.hub;
  replace_receipt(known, agreed, era_after(known.era, word.era == 0 ? trusted_time(now) : std::nullopt, process_));
}

Era ReceiptBook::meet(const Receipt& receipt, const Holdings& own, Now now) {
  revise(receipt, own, [&](Receipt& known) {
    if (receipt.era == 0)
      replace_receipt(known, receipt,
                      lacks_some_of(receipt, known) ? era_after(known.era, trusted_time(now), process_) : known.era);
    else if (receipt.era < known.era)
      doubt(known, receipt, now);
    else
      replace_receipt(known, receipt, receipt.era);
  });
  return receipt.era == 0 ? era_of(receipt.node) : receipt.era;
}

void ReceiptBook::follow(const Receipt& receipt, const Holdings& own) {
  revise(receipt, own, [&](Receipt& known) { merge_by_era(known, receipt); });
}

void ReceiptBook::hear(const Receipt& receipt, const Holdings& own) {
  if (receipt.era != 0) return follow(receipt, own);
  if (!is_neighbour(receipt.node)) revise(receipt, own, [&](Receipt& known) { merge_without_era(known, receipt); });
}

// A bundle from below the known era is an old one, or is from a box that was restored under a wrong clock.
void ReceiptBook::weigh_bundle(Receipt& known, const CarriedReceipts& carried, const Receipt& word, Now now) const {
  const Stamp began = start_of(known.era);
  if (word.era != 0) {
    if (word.era >= known.era) return merge_by_era(known, word);
    const bool is_old = carried.packed_at && *carried.packed_at < began && began <= now.time + minute_ms &&
                        word.holds.minus(known.holds).revisions().empty();
    if (!is_old && !carried.seen_before) doubt(known, word, now);
    return;
  }
  if (!carried.seen_before && lacks_some_of(word, known)) return doubt(known, word, now);
  const bool is_new = known.era == 0 || (is_dated(known.era) && carried.packed_at > began);
  if (is_new && !carried.seen_before)
    replace_receipt(known, word, known.era);
  else
    merge_without_era(known, word);
}

void ReceiptBook::learn(const CarriedReceipts& receipts, const Holdings& own, Now now) {
  if (const auto& packer = receipts.packer) {
    if (packer->node == self_) rise_above(packer->era, now);
    revise(*packer, own, [&](Receipt& known) { weigh_bundle(known, receipts, *packer, now); });
  }
  for (const Receipt& receipt : receipts.others) {
    if (receipt.node == self_) rise_above(receipt.era, now);
    hear(receipt, own);
  }
}

UnsavedReceipts ReceiptBook::take_unsaved() {
  UnsavedReceipts taken{std::exchange(era_unsaved_, false) ? own_era_ : 0};
  for (const auto& [node, saved] : unsaved_) taken.changes.push_back({receipts_.at(node), saved});
  unsaved_.clear();
  return taken;
}

void ReceiptBook::put_back(const UnsavedReceipts& unsaved) {
  era_unsaved_ = era_unsaved_ || unsaved.own_era != 0;
  for (const auto& each : unsaved.changes) unsaved_[each.receipt.node] = each.saved;
}

}  // namespace xics
