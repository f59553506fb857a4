// The world's part in running each kind of box. world.cpp has the wires and the time.
#include "daemon/node/node.hpp"
#include "daemon/work/task_settling.hpp"
#include "storage/base/error.hpp"
#include "tests/simulator/released/loading.hpp"
#include "tests/simulator/world.hpp"

namespace xics::test {

Holdings SimNode::holdings() {
  return released ? Holdings{ids_from_wire(released->holdings())} : box.store().holdings();
}

Now World::now_of(const SimNode& node) const {
  if (node.whole == nullptr) return {now_, true_time() + node.skew, ClockTrust::system};
  const NodeClock::Reading clock = node.whole->clock.read();
  return {now_, clock.time, clock.trust_for_peers()};
}

SimNode& World::add(const std::string& name, SyncSettings settings, std::uint8_t fleet) {
  SimNode& node = nodes.emplace_back(name, random.next(), fleet);
  node.settings = std::move(settings);
  start(node);
  return node;
}

SimNode& World::add_whole(const std::string& name, SyncSettings settings, Stamp skew) {
  SimNode& node = nodes.emplace_back(name, random.next(), 1);
  node.kind = SimNode::Kind::whole;
  node.settings = std::move(settings);
  node.skew = skew;
  write_file(node.box.folder.path / "node.key", node.box.identity.to_file());
  start(node);
  return node;
}

SimNode& World::add_released() {
  SimNode& node = released.emplace("released", random.next(), 1);
  node.kind = SimNode::Kind::released;
  node.box.close();
  make_folder(node.box.folder.path / "released");
  start(node);
  return node;
}

std::vector<SimNode*> World::everyone() {
  std::vector<SimNode*> all;
  all.reserve(nodes.size() + 1);
  for (SimNode& node : nodes) all.push_back(&node);
  if (released) all.push_back(&*released);
  return all;
}

void World::open_whole(SimNode& node) {
  node.box.close();
  const DataFolder folder{node.box.folder.path};
  const auto clock = [this, &node, booted = now_] {
    return SystemClock{true_time() + node.skew, (now_ - booted).count()};
  };
  const auto whole = std::make_shared<Node>(folder, folder.try_lock().value(), Settings{},
                                            Machine{clock, std::to_string(node.run), quake - 30 * day_ms, false});
  node.whole = whole.get();
  node.box.use({whole, &whole->store});
  on_run(node, node.run + 1, 0ms, [&node] {
    node.whole->note_incidents();
    node.whole->reconcile();
    settle_tasks(node.whole->store);
  });
}

void World::start(SimNode& node) {
  if (node.kind == SimNode::Kind::released) {
    node.settings.process = random.next();
    node.released.reset(released_box_opener()((node.box.folder.path / "released").c_str(),
                                              node.box.identity.to_file().c_str(), node.settings.process, now_.count(),
                                              true_time()));
    ++node.run;
    return;
  }
  if (node.kind == SimNode::Kind::whole)
    open_whole(node);
  else if (node.run > 0)
    node.box.open(random.next());
  Store& store = node.box.store();
  node.settings.process = store.process();
  node.engine = std::make_unique<Engine>(node.box.identity, node.settings, store, now_of(node));
  ++node.run;
  store.on_commit([this, &node](std::shared_ptr<const Store::Commit> commit) {
    tell(node, node.run, 0ms, [commit](Engine& engine, Now now) { engine.committed(*commit, now); });
    if (node.whole != nullptr) follow_commit(node, commit->changes);
  });
}

void World::follow_commit(SimNode& node, const Changes& changes) {
  const Node::Due due = node.whole->committed(changes);
  if (due.noting_incidents) on_run(node, node.run, 0ms, [&node] { node.whole->note_incidents(); });
  if (due.reconciling)
    on_run(node, node.run, Instant{random.between(0, slowest_work.count())}, [&node] {
      node.whole->reconcile();
      settle_tasks(node.whole->store);
    });
}

void World::review_clock(SimNode& node) {
  if (node.whole == nullptr) return;
  NodeClock& clock = node.whole->clock;
  std::vector<NodeClock::Peer> clocks;
  if (clock.wants_comparing())
    for (const PeerStatus& peer : node.engine->peers(now_of(node)))
      if (peer.connected) clocks.push_back({peer.clock_offset, peer.clock_trust, peer.hub});
  clock.compare(clocks);
  node.whole->correct_times(clock.take_correction());
  node.whole->save_clock();
}

void World::stop(SimNode& node) {
  ++node.run;
  for (auto& [link, wire] : std::exchange(node.wires, {})) {
    wire.first->broken = true;
    if (wire.second == 0 && wire.first->ended) wire.first->ended({});
  }
  node.timer = never;
  node.engine.reset();
  node.released.reset();
  node.whole = nullptr;
  node.box.close();
}

LinkId World::open_link(SimNode& node, const LinkOptions& options) {
  return node.released ? LinkId{node.released->open(options.dialled, options.mesh, options.metered, released_time())}
                       : node.engine->open(options, now_of(node));
}

void World::lose_link(const Wire::End& end, const std::string& reason) {
  if (end.node->released)
    end.node->released->lost(static_cast<std::uint64_t>(end.link), reason, released_time());
  else
    end.node->engine->lost(end.link, reason, now_of(*end.node));
}

void World::end_contact(SimNode& node, LinkId link, const Contact& contact) {
  const auto [wire, side] = node.wires.extract(link).mapped();
  if (node.engine) node.contacts.push_back(contact);
  if (contact_ended) contact_ended(node, wire->ends[1 - side], contact);
  if (side == 0 && wire->ended) wire->ended(contact);
}

void World::drain_engine(SimNode& node) {
  while (auto next = node.engine->next_action()) {
    if (const auto* send = std::get_if<action::Send>(&*next)) carry(node, send->link, send->bytes);
    if (const auto* close = std::get_if<action::Close>(&*next)) hang_up(node, close->link);
    if (auto* work = std::get_if<action::Work>(&*next))
      on_run(node, node.run, Instant{random.between(0, slowest_work.count())}, [this, &node, work = std::move(*work)] {
        work.run(node.box.store());
        tell(node, node.run, Instant{random.between(0, slowest_work.count())},
             [done = work.done](Engine& engine, Now now) { engine.finished(done, now); });
      });
    if (std::holds_alternative<action::Met>(*next) && node.whole != nullptr)
      on_run(node, node.run, 0ms, [this, &node] { review_clock(node); });
    if (const auto* ended = std::get_if<action::Ended>(&*next)) end_contact(node, ended->link, ended->contact);
  }
}

void World::drain_released(SimNode& node) {
  using Kind = ReleasedBox::Output::Kind;
  for (const ReleasedBox::Output& output : node.released->advance(released_time())) {
    const LinkId link{output.link};
    if (output.kind == Kind::bytes) carry(node, link, output.bytes);
    if (output.kind == Kind::close) hang_up(node, link);
    if (output.kind != Kind::ended) continue;
    if (!output.bytes.empty()) fail(Errc::damaged, "a contact of the released box failed: {}", output.bytes);
    end_contact(node, link, {});
  }
}

void World::drain(SimNode& node) {
  node.released ? drain_released(node) : drain_engine(node);
  const Instant deadline = node.released ? Instant{node.released->deadline()} : node.engine->deadline();
  if (deadline >= node.timer) return;
  node.timer = deadline;
  on_run(node, node.run, std::max(deadline - now_, 1ms), [this, &node, deadline] {
    if (node.timer != deadline) return;
    node.timer = never;
    if (node.engine) node.engine->tick(now_of(node));
  });
}

}  // namespace xics::test
