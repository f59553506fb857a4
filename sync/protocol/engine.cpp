#include "sync/protocol/engine.hpp"

#include "storage/base/error.hpp"
#include "storage/references/references.hpp"
#include "sync/secure/revocations.hpp"

namespace xics {

using namespace std::chrono_literals;

Engine::Engine(const Identity& identity, SyncSettings settings, Store& store, Now now)
    : state_{identity, std::move(settings), now, store.holdings()},
      book_{identity.id(), state_.settings.process, load_receipts_from(store, identity), now},
      observer_{[this](Link& link) { met(link); }, [this](Link& link) { answered_ping(link); }},
      started_{now.instant},
      told_clock_{now.time - now.instant.count(), now.trust} {
  Snapshot snapshot = store.read();
  revoked_ = revoked_nodes(snapshot, identity.fleet);
  state_.references.stale = snapshot.summary(references_layer()).features > 0;
  book_.is_neighbour = [this](NodeId node) { return last_heard(node).has_value(); };
}

Engine::~Engine() = default;

Link* Engine::find(LinkId id) {
  const auto found = links_.find(id);
  return found == links_.end() ? nullptr : found->second.get();
}

std::vector<Link*> Engine::compared_links() const {
  std::vector<Link*> found;
  for (const auto& [id, link] : links_)
    if (link->is_live() && link->is_compared()) found.push_back(link.get());
  return found;
}

void Engine::advance(Now now) {
  state_.now = now;
  const Stamp base = now.time - now.instant.count();
  if (std::abs(base - told_clock_.first) < 2 * second_ms && now.trust == told_clock_.second) return;
  told_clock_ = {base, now.trust};
  // A box that started without the time may be below runs that it has forgotten.
  if (!is_dated(book_.own_era()) && trusted_time(now) > start_of(book_.own_era())) book_.begin_era(now);
  ByteWriter report = frame(FrameType::clock);
  ClockReport{now.time, now.trust}.write_to(report);
  for (const auto& [id, link] : links_) link->send(report);
}

LinkId Engine::open(LinkOptions options, Now now) {
  advance(now);
  const LinkId id{++last_link_};
  links_.emplace(id, std::make_unique<Link>(state_, book_, observer_, id, std::move(options)));
  settle();
  return id;
}

void Engine::received(LinkId link, std::string_view bytes, Now now) {
  advance(now);
  if (Link* found = find(link)) found->receive(bytes);
  settle();
}

void Engine::lost(LinkId link, const std::string& reason, Now now) {
  advance(now);
  if (Link* found = find(link)) found->lose(reason);
  settle();
}

void Engine::close(LinkId link, const std::string& reason, Now now) {
  advance(now);
  if (Link* found = find(link)) found->close(reason, Link::Cause::ordinary);
  settle();
}

void Engine::committed(const Store::Commit& commit, Now now) {
  if (!commit.changes.lost.empty()) holdings_shrank(commit.holdings, now);
  advance(now);
  state_.holdings = commit.holdings;
  const Changes& changes = commit.changes;
  if (changes.layers.contains(fleet_layer::revocations())) reload_revocations();
  if (changes.layers.contains(references_layer())) state_.references.stale = true;
  // An edit under our key that was made elsewhere while we were running. A restored box gets only earlier ones.
  const Stamp started = now.time - (now.instant - started_).count();
  if (changes.namesake_edit_time > started && changes.namesake_edit_time <= now.time + minute_ms &&
      now.trust >= ClockTrust::borrowed)
    twins_.insert(state_.identity.name());
  for (const auto& [id, link] : links_) link->committed(changes.added);
  if (!book_.all().empty()) receipts_due_ = std::min(receipts_due_, now.instant + receipt_interval());
  settle();
}

void Engine::finished(const std::function<void()>& done, Now now) {
  advance(now);
  done();
  settle();
}

void Engine::learn(const CarriedReceipts& receipts, Now now) {
  advance(now);
  collect_receipts();
  book_.learn(receipts, state_.holdings, now);
  save_receipts();
  settle();
}

void Engine::tick(Now now) {
  advance(now);
  for (const auto& [id, link] : links_) link->tick();
  if (now.instant >= claims_.deadline()) claims_.review(compared_links(), now.instant);
  if (now.instant >= receipts_due_) {
    receipts_due_ = never;
    collect_receipts();
    tell_receipts(compared_links());
    told_generation_ = book_.generation();
    save_receipts();
  }
  settle();
}

void Engine::shut_down(Now now) {
  advance(now);
  stopping_ = true;
  for (const auto& [id, link] : links_) link->close("the node is shutting down", Link::Cause::ordinary);
  settle();
}

void Engine::settle() {
  read_references();
  const std::vector<Link*> compared = compared_links();
  if (state_.claims_changed) claims_.assign(compared, state_.now.instant);
  state_.claims_changed = false;
  bool receipts_changed = book_.generation() != told_generation_;
  for (Link* link : compared) {
    receipts_changed = receipts_changed || link->peer_holds_changed;
    if (!link->gossip.take_urge()) continue;
    collect_receipts();
    tell_receipts({link});
  }
  for (auto next = links_.begin(); next != links_.end();) {
    Link& link = *next->second;
    link.pump();
    if (link.is_over()) retire(link);
    next = link.is_over() ? links_.erase(next) : std::next(next);
  }
  if (stopping_ && links_.empty()) save_receipts();
  if (receipts_changed || book_.has_unsaved())
    receipts_due_ = std::min(receipts_due_, state_.now.instant + receipt_interval());
}

std::optional<Action> Engine::next_action() {
  if (state_.actions.empty()) return std::nullopt;
  Action next = std::move(state_.actions.front());
  state_.actions.pop_front();
  return next;
}

Instant Engine::deadline() const {
  Instant earliest = std::min(claims_.deadline(), receipts_due_);
  for (const auto& [id, link] : links_) earliest = std::min(earliest, link->deadline());
  return earliest;
}

void Engine::start_work(std::function<void(Store&)> run, std::function<void(bool)> done) {
  ++works_;
  auto succeeded = std::make_shared<bool>(false);
  state_.actions.emplace_back(action::Work{[run = std::move(run), succeeded](Store& store) {
                                             try {
                                               run(store);
                                               *succeeded = true;
                                             } catch (const std::exception&) {
                                               *succeeded = false;
                                             }
                                           },
                                           [this, done = std::move(done), succeeded] {
                                             --works_;
                                             done(*succeeded);
                                           }});
}

void Engine::reload_revocations() {
  auto found = std::make_shared<std::set<NodeId>>();
  start_work(
      [found, fleet = state_.identity.fleet](Store& store) {
        Snapshot snapshot = store.read();
        *found = revoked_nodes(snapshot, fleet);
      },
      [this, found](bool) {
        revoked_.merge(*found);
        for (const auto& [id, link] : links_)
          if (link->is_live()) refuse_if_revoked(*link);
      });
}

// A fleet's receipts change with every edit and grow with the square of its size, so a larger one passes them on less
// often.
Instant Engine::receipt_interval() const { return std::max<Instant>(1s, 250ms * book_.all().size()); }

void Engine::collect_receipts() {
  for (Link* link : compared_links())
    if (std::exchange(link->peer_holds_changed, false)) book_.follow(link->receipt(), state_.holdings);
}

void Engine::tell_receipts(const std::vector<Link*>& links) {
  std::set<NodeId> neighbours;
  for (const Link* link : compared_links()) neighbours.insert(link->peer.id());
  for (Link* link : links)
    if (link->gossip.tell(neighbours, link->sender.has_records_queued()))
      receipts_due_ = std::min(receipts_due_, state_.now.instant + receipt_interval());
}

void Engine::save_receipts() {
  if (saving_ || !book_.has_unsaved()) return;
  saving_ = true;
  auto unsaved = std::make_shared<const UnsavedReceipts>(book_.take_unsaved());
  start_work([unsaved, identity = state_.identity](Store& store) { save_receipts_in(store, identity, *unsaved); },
             [this, unsaved](bool succeeded) {
               saving_ = false;
               if (!succeeded && !stopping_) book_.put_back(*unsaved);
             });
}

}  // namespace xics
