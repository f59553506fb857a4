#include "sync/protocol/gossip.hpp"

namespace xics {
namespace {

ByteWriter index_frame(const std::map<NodeId, std::uint64_t>& index) {
  ByteWriter out = frame(FrameType::receipts_index);
  for (const auto& [node, fingerprint] : index) out.fixed(node).fixed(fingerprint);
  return out;
}

std::uint64_t digest_of_index(const std::map<NodeId, std::uint64_t>& index) {
  return short_hash(index_frame(index).bytes());
}

}  // namespace

std::uint64_t Gossip::fingerprint(const Receipt& receipt) const {
  const std::uint64_t regressed = receipt.standing == Receipt::Standing::regressed ? 1 : 0;
  const std::uint64_t era = line_.peer_has_eras ? receipt.era + (regressed << 63) : 0;
  return era + receipt.holds.digest().low + 2 * receipt.holds.minus(line_.node.holdings).count() +
         (receipt.hub ? 1 : 0);
}

std::map<NodeId, std::uint64_t> Gossip::index() const {
  std::map<NodeId, std::uint64_t> all;
  for (const auto& [node, receipt] : book_.all())
    if (node != line_.peer.id()) all[node] = fingerprint(receipt);
  return all;
}

void Gossip::begin() {
  opening_index_ = index();
  line_.send(frame(FrameType::receipts_digest).fixed(digest_of_index(opening_index_)));
}

void Gossip::read_receipt(ByteReader& in) {
  const Receipt receipt = Receipt::read_against(in, line_.peer_holds);
  book_.hear(receipt, line_.node.holdings);
  if (peer_knows_) (*peer_knows_)[receipt.node] = fingerprint(receipt);
}

bool Gossip::handle(FrameType type, ByteReader& in) {
  switch (type) {
    case FrameType::receipts_digest:
      if (in.fixed<std::uint64_t>() == digest_of_index(opening_index_))
        peer_knows_ = opening_index_;
      else
        line_.send(index_frame(opening_index_));
      opening_index_.clear();
      break;
    case FrameType::receipts_index:
      peer_knows_.emplace();
      while (!in.done()) {
        const auto node = in.fixed<NodeId>();
        (*peer_knows_)[node] = in.fixed<std::uint64_t>();
      }
      break;
    case FrameType::neighbours:
      peer_neighbours_.clear();
      while (!in.done()) peer_neighbours_.insert(in.fixed<NodeId>());
      break;
    case FrameType::receipt:
      read_receipt(in);
      return true;
    default:
      return false;
  }
  urge_ = true;
  return true;
}

bool Gossip::tell(const std::set<NodeId>& neighbours, bool busy) {
  constexpr std::size_t most_neighbours = 64;
  constexpr std::size_t short_frame = 512;
  if (!peer_knows_) return false;
  std::set<NodeId> others = neighbours.size() <= most_neighbours && !line_.metered ? neighbours : std::set<NodeId>{};
  others.erase(line_.peer.id());
  if (others != told_neighbours_) {
    ByteWriter out = frame(FrameType::neighbours);
    for (const NodeId node : others) out.fixed(node);
    line_.send(out);
    told_neighbours_ = std::move(others);
  }

  bool waiting = false;
  for (const auto& [node, receipt] : book_.all()) {
    // Where bytes are paid for, "at the hub" is answer enough.
    const bool too_costly = line_.metered && line_.node.settings.hub && !receipt.hub;
    if (node == line_.peer.id() || peer_neighbours_.contains(node) || too_costly) continue;
    const std::uint64_t current = fingerprint(receipt);
    if (const auto known = peer_knows_->find(node); known != peer_knows_->end() && known->second == current) continue;
    ByteWriter out = frame(FrameType::receipt);
    receipt.write_against(out, line_.node.holdings);
    if (busy && out.bytes().size() > short_frame) {
      waiting = true;
      continue;
    }
    line_.send(out);
    (*peer_knows_)[node] = current;
  }
  return waiting;
}

}  // namespace xics
