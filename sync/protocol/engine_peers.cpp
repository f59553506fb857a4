// The engine's dealings with who is at the other end: admission, second links, and what is reported of each peer.
#include "storage/base/error.hpp"
#include "sync/protocol/engine.hpp"

namespace xics {
namespace {

void add_link_to(PeerStatus& status, const Link& link) {
  status.node = link.peer.id();
  status.name = link.peer.name;
  status.hub = link.hello().hub;
  status.connected = status.connected || link.is_live();
  status.address = link.options().address;
  status.last_sync = std::max(status.last_sync, link.last_sync());
  status.bytes_sent += link.bytes_sent();
  status.bytes_received += link.bytes_received();
  const Holdings& own = link.node.holdings;
  if (link.is_compared())
    status.waiting = own.minus(link.peer_holds).revisions().count() + link.peer_holds.minus(own).revisions().count();
  status.clock_offset = link.peer_clock().time - link.node.now.time;
  status.clock_trust = link.peer_clock().trust;
}

bool same_run(const Link& a, const Link& b) {
  return a.peer.id() == b.peer.id() && a.hello().process == b.hello().process;
}

}  // namespace

void Engine::refuse_if_revoked(Link& link) {
  if (revoked_.contains(link.peer.id()))
    link.close(fmt::format("{} has been revoked", link.peer.name), Link::Cause::refusal);
}

void Engine::met(Link& link) {
  const std::pair self{state_.identity.id(), state_.settings.process};
  const std::pair other{link.peer.id(), link.hello().process};
  if (other == self) link.close("that address is this node's own", Link::Cause::refusal);
  refuse_if_revoked(link);
  if (!link.is_open()) return;
  // What this link is about to say must be weighed against all that earlier ones have.
  collect_receipts();
  // A copy of this box still holds edits that must not be lost, so the link goes on.
  if (other.first == self.first) twins_.insert(link.peer.name);
  state_.actions.emplace_back(action::Met{link.id(), link.peer.id(), link.hello().process, link.peer.name});

  // An earlier link to the same key is dead, or doubles this one, or leads to a copy of the box. A ping tells which.
  for (const auto& [id, earlier] : links_) {
    if (earlier.get() == &link || !earlier->is_live() || earlier->peer.id() != link.peer.id()) continue;
    earlier->probe();
    // One end alone chooses between two good links, or each might close a different one.
    if (!same_run(*earlier, link) || self < other) challenged_.insert(id);
    if (same_run(*earlier, link) && self < other) {
      link.ping();
      challenged_.insert(link.id());
    }
  }
}

// Of two links to one run of a node, the first to answer is kept.
void Engine::answered_ping(Link& link) {
  if (challenged_.erase(link.id()) == 0) return;
  for (const auto& [id, other] : links_) {
    if (other.get() == &link || !other->is_live() || other->peer.id() != link.peer.id()) continue;
    if (same_run(*other, link))
      other->close("another link joins the same two nodes", Link::Cause::ordinary);
    else if (id > link.id())
      twins_.insert(link.peer.name);
  }
}

void Engine::retire(Link& link) {
  constexpr std::size_t most_contacts = 50;
  const Contact contact = link.contact();
  if (contact.node && !contact.refused) {
    PeerStatus& past = past_peers_[*contact.node];
    add_link_to(past, link);
    past.connected = false;
    Obstacles& obstacles = state_.obstacles[*contact.node];
    obstacles.contact_ended(contact, state_.now.instant);
    if (link.in_step()) obstacles.contacts_work();
  }
  if (link.is_compared()) {
    book_.follow(link.receipt(), state_.holdings);
    receipts_due_ = std::min(receipts_due_, state_.now.instant + receipt_interval());
  }
  contacts_.push_front(contact);
  if (contacts_.size() > most_contacts) contacts_.pop_back();
  claims_.forget(link.id());
  challenged_.erase(link.id());
  state_.actions.emplace_back(action::Ended{link.id(), contact});
}

std::optional<Instant> Engine::last_heard(NodeId node, std::optional<std::uint64_t> process) const {
  std::optional<Instant> latest;
  for (const auto& [id, link] : links_)
    if (link->is_live() && link->peer.id() == node && (!process || link->hello().process == *process))
      latest = std::max(latest, std::optional{link->last_heard()});
  return latest;
}

std::vector<PeerStatus> Engine::peers(Now now) {
  advance(now);
  std::map<NodeId, PeerStatus> by_node = past_peers_;
  for (const auto& [id, link] : links_)
    if (const Contact contact = link->contact(); contact.node && !contact.refused)
      add_link_to(by_node[*contact.node], *link);
  std::vector<PeerStatus> all;
  all.reserve(by_node.size());
  for (auto& [node, status] : by_node) all.push_back(std::move(status));
  std::stable_sort(all.begin(), all.end(), [](const PeerStatus& a, const PeerStatus& b) { return a.name < b.name; });
  settle();
  return all;
}

std::vector<Stall> Engine::stalls() {
  using namespace std::chrono_literals;
  std::vector<Stall> all;
  const Instant now = state_.now.instant;
  // A peer that has gone away is out of reach, which is no fault.
  std::erase_if(state_.obstacles, [&](const auto& each) {
    return revoked_.contains(each.first) || (!last_heard(each.first) && now - each.second.last_contact() > 10min);
  });
  for (auto& [node, obstacles] : state_.obstacles) {
    std::string name = past_peers_.contains(node) ? past_peers_.at(node).name : "";
    const Holdings* theirs = book_.all().contains(node) ? &book_.all().at(node).holds : nullptr;
    for (const Link* link : compared_links()) {
      if (link->peer.id() != node) continue;
      name = link->peer.name;
      theirs = &link->peer_holds;
      if (link->in_step() || link->age() > 30s) obstacles.contacts_work();
    }
    if (theirs != nullptr) obstacles.review(state_.holdings, *theirs);
    obstacles.list(name, now, all);
  }
  return all;
}

SyncStatus Engine::status(Now now) {
  advance(now);
  collect_receipts();
  SyncStatus status{
      state_.settings.hub, state_.holdings, peers(now), {}, {contacts_.begin(), contacts_.end()}, revoked_, twins_};
  status.era = book_.own_era();
  status.stalls = stalls();
  for (const auto& [node, receipt] : book_.all()) {
    status.receipts.push_back(receipt);
    if (last_heard(node)) status.receipts.back().last_contact = now.time;
  }
  return status;
}

}  // namespace xics
