#include "tests/simulator/receipt_account.hpp"

#include "storage/base/error.hpp"

namespace xics::test {

ReceiptAccount::ReceiptAccount(World& world) : world_{world} {
  world.contact_ended = [this](SimNode& node, const Wire::End& far, const Contact& contact) {
    if (!contact.node || !(contact.progress || contact.outcome == Contact::Outcome::complete)) return;
    const KeyHistory& key = keys_[*contact.node];
    if (far.node == key.restored_box && far.run >= key.restored_run) inform(node, {{*contact.node, key.restores}});
  };
}

void ReceiptAccount::note_holdings(SimNode& node) {
  KeyHistory& key = keys_[node.box.identity.id()];
  key.ever_held.add(held_[&node] = node.holdings());
  key.latest_clock = std::max(key.latest_clock, world_.at(node).now);
}

void ReceiptAccount::inform(const SimNode& node, const Knowledge& knowledge) {
  for (const auto& [id, restore] : knowledge)
    if (restore == keys_[id].restores && keys_[id].clock_was_ahead) knows_.try_emplace({&node, id}, world_.now());
}

void ReceiptAccount::losing_power(SimNode& node) {
  note_holdings(node);
  std::erase_if(knows_,
                [&](const auto& each) { return each.first.first == &node && world_.now() - each.second < 10s; });
}

void ReceiptAccount::restored(SimNode& node) {
  const NodeId id = node.box.identity.id();
  KeyHistory& key = keys_[id];
  ++key.restores;
  key.restored_box = &node;
  key.restored_run = node.run;
  key.clock_was_ahead = world_.at(node).now > key.latest_clock + second_ms;
  std::erase_if(knows_, [&](const auto& each) { return each.first.first == &node || each.first.second == id; });
}

ReceiptAccount::Carried ReceiptAccount::packed_by(SimNode& node) {
  const NodeId own = node.box.identity.id();
  Carried carried;
  if (keys_[own].restored_box == &node) carried.in_opening[own] = keys_[own].restores;
  for (const auto& [who, since] : knows_)
    if (who.first == &node && who.second != own) carried.in_receipts[who.second] = keys_[who.second].restores;
  return carried;
}

void ReceiptAccount::unpacked(SimNode& node, const Carried& carried, const UnpackReport& report) {
  if (report.receipts.packer) inform(node, carried.in_opening);
  if (report.faults.empty()) inform(node, carried.in_receipts);
}

void ReceiptAccount::check() {
  std::map<NodeId, Holdings> held_now;
  for (SimNode* node : world_.everyone()) {
    if (node->is_on()) note_holdings(*node);
    held_now[node->box.identity.id()].add(held_[node]);
  }
  for (SimNode& node : world_.nodes) {
    if (!node.engine) continue;
    for (const Receipt& receipt : world_.status(node).receipts) {
      const bool knows = knows_.contains({&node, receipt.node}) && receipt.standing != Receipt::Standing::rumoured;
      const IdSet false_claims = receipt.holds.minus(knows ? held_now[receipt.node] : keys_[receipt.node].ever_held);
      if (!false_claims.empty())
        fail(Errc::damaged, "the receipt of {} overstates what {} {} by {}", node.box.identity.name(), receipt.name,
             knows ? "holds since its restore" : "has ever held", false_claims.count());
    }
  }
}

}  // namespace xics::test
