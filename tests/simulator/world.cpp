#include "tests/simulator/world.hpp"

#include "storage/base/error.hpp"

namespace xics::test {

struct World::Dialling {
  SimNode& dialler;
  SimNode& listener;
  WireOptions options;
  Backoff backoff;
  bool wanted = true;
};

Now World::now_of(const SimNode& node) const { return {now_, quake + now_.count() + node.skew, ClockTrust::system}; }

void World::after(Instant delay, std::function<void()> event) { events_.emplace(now_ + delay, std::move(event)); }

void World::tell(SimNode& node, std::uint64_t run, Instant delay, std::function<void(Engine&, Now)> event) {
  after(delay, [this, &node, run, event = std::move(event)] {
    if (node.run != run) return;
    event(*node.engine, now_of(node));
    drain(node);
  });
}

SimNode& World::add(const std::string& name, SyncSettings settings, std::uint8_t fleet) {
  SimNode& node = nodes.emplace_back(name, random.next(), fleet);
  node.settings = std::move(settings);
  start(node);
  return node;
}

void World::start(SimNode& node) {
  if (node.run > 0) node.box.open(random.next());
  Store& store = node.box.store();
  node.settings.process = store.process();
  node.engine = std::make_unique<Engine>(node.box.identity, node.settings, store, now_of(node));
  ++node.run;
  store.on_commit([this, &node](std::shared_ptr<const Store::Commit> commit) {
    tell(node, node.run, 0ms, [commit](Engine& engine, Now now) { engine.committed(*commit, now); });
  });
}

void World::stop(SimNode& node) {
  ++node.run;
  for (auto& [link, wire] : std::exchange(node.wires, {})) {
    wire.first->broken = true;
    if (wire.second == 0 && wire.first->ended) wire.first->ended({});
  }
  node.timer = never;
  node.engine.reset();
  node.box.close();
}

TestBox& World::at(SimNode& node) {
  node.box.now = now_of(node).time;
  return node.box;
}

SyncStatus World::status(SimNode& node) {
  SyncStatus status = node.engine->status(now_of(node));
  drain(node);
  return status;
}

void World::learn(SimNode& node, const CarriedReceipts& receipts) {
  tell(node, node.run, 0ms, [receipts](Engine& engine, Now now) { engine.learn(receipts, now); });
}

PackRequest World::pack_request(SimNode& node) {
  SyncStatus now = status(node);
  return {.hub = now.hub, .receipts = std::move(now.receipts), .era = now.era, .time = now_of(node).time};
}

void World::holdings_shrank(SimNode& node, const Holdings& now_held) {
  tell(node, node.run, 0ms, [now_held](Engine& engine, Now now) { engine.holdings_shrank(now_held, now); });
}

void World::drain(SimNode& node) {
  while (auto next = node.engine->next_action()) {
    if (const auto* send = std::get_if<action::Send>(&*next)) carry(node, send->link, send->bytes);
    if (const auto* close = std::get_if<action::Close>(&*next)) hang_up(node, close->link);
    if (auto* work = std::get_if<action::Work>(&*next))
      tell(node, node.run, Instant{random.between(0, slowest_work.count())},
           [this, &node, work = std::move(*work)](Engine&, Now) {
             work.run(node.box.store());
             tell(node, node.run, Instant{random.between(0, slowest_work.count())},
                  [done = work.done](Engine& engine, Now now) { engine.finished(done, now); });
           });
    if (const auto* ended = std::get_if<action::Ended>(&*next)) {
      const auto [wire, side] = node.wires.extract(ended->link).mapped();
      node.contacts.push_back(ended->contact);
      if (contact_ended) contact_ended(node, wire->ends[1 - side], ended->contact);
      if (side == 0 && wire->ended) wire->ended(ended->contact);
    }
  }
  const Instant deadline = node.engine->deadline();
  if (deadline >= node.timer) return;
  node.timer = deadline;
  tell(node, node.run, std::max(deadline - now_, 1ms), [&node, deadline](Engine& engine, Now now) {
    if (node.timer != deadline) return;
    node.timer = never;
    engine.tick(now);
  });
}

std::shared_ptr<Wire> World::connect(SimNode& dialler, SimNode& listener, WireOptions options) {
  const LinkId heard = listener.engine->open({false, options.mesh, false, "listened"}, now_of(listener));
  const LinkId dialled = dialler.engine->open({true, options.mesh, options.metered, "dialled"}, now_of(dialler));
  auto wire =
      std::make_shared<Wire>(Wire{options, {{{&dialler, dialler.run, dialled}, {&listener, listener.run, heard}}}});
  dialler.wires[dialled] = {wire, 0};
  listener.wires[heard] = {wire, 1};
  drain(dialler);
  drain(listener);
  return wire;
}

void World::carry(SimNode& from, LinkId link, std::string_view bytes) {
  const auto [wire, side] = from.wires.at(link);
  const WireOptions& options = wire->options;
  Wire::End& near = wire->ends[side];
  const Wire::End& far = wire->ends[1 - side];
  // About 50 ms of the wire at a time, and never less than a packet.
  const auto segment = options.segment != 0
                           ? options.segment
                           : static_cast<std::size_t>(std::max<std::int64_t>(1400, options.bytes_per_second / 20));
  for (; !bytes.empty(); bytes.remove_prefix(std::min(segment, bytes.size()))) {
    std::string piece{bytes.substr(0, segment)};
    near.sending_until =
        std::max(near.sending_until, now_) + Instant{std::ssize(piece) * 1000 / options.bytes_per_second};
    const Instant resent = random.percent(options.loss) ? Instant{random.between(200, 1500)} : 0ms;
    near.arrived_by = std::max(near.arrived_by, near.sending_until + options.latency + resent);
    tell(*far.node, far.run, near.arrived_by - now_,
         [this, wire = wire, &far, piece = std::move(piece)](Engine& engine, Now now) {
           if (wire->broken) return;
           const auto count =
               static_cast<std::size_t>(std::min<std::uint64_t>(piece.size(), wire->options.cut_after - wire->carried));
           wire->carried += count;
           ++wire->segments;
           carried += count;
           far.node->bytes_received += count;
           fingerprint_ = (fingerprint_ ^ (static_cast<std::uint64_t>(now_.count()) << 20) ^ count) * 0x100000001B3ULL;
           engine.received(far.link, std::string_view{piece}.substr(0, count), now);
           if (wire->carried == wire->options.cut_after) cut(*wire, wire->options.cut_silently);
         });
  }
}

void World::hang_up(SimNode& from, LinkId link) {
  const auto [wire, side] = from.wires.at(link);
  const Wire::End& far = wire->ends[1 - side];
  tell(*far.node, far.run, std::max(wire->ends[side].arrived_by - now_, wire->options.latency),
       [wire = wire, &far](Engine& engine, Now now) {
         if (!wire->broken) engine.lost(far.link, "the connection was closed", now);
       });
}

void World::cut(Wire& wire, bool silently) {
  if (std::exchange(wire.broken, true) || silently) return;
  for (const Wire::End& end : wire.ends)
    tell(*end.node, end.run, 0ms,
         [link = end.link](Engine& engine, Now now) { engine.lost(link, "the connection was reset", now); });
}

std::shared_ptr<bool> World::keep_dialling(SimNode& dialler, SimNode& listener, WireOptions options) {
  const auto dialling = std::make_shared<Dialling>(Dialling{dialler, listener, options, Backoff{now_}});
  dial_again(dialling);
  return {dialling, &dialling->wanted};
}

void World::dial_again(const std::shared_ptr<Dialling>& dialling) {
  if (!dialling->wanted) return;
  const auto again = [this, dialling] { dial_again(dialling); };
  SimNode& listener = dialling->listener;
  if (!dialling->dialler.engine || !listener.engine ||
      dialling->dialler.engine->last_heard(listener.box.identity.id(), listener.settings.process))
    return after(dialling->backoff.after_failure(now_), again);
  connect(dialling->dialler, listener, dialling->options)->ended = [this, dialling, again,
                                                                    began = now_](const Contact& contact) {
    after(dialling->backoff.after_contact(contact, now_ - began, now_), again);
  };
}

bool World::run_until(const std::function<bool()>& done, Instant limit) {
  const Instant end = now_ + limit;
  for (std::uint64_t at_this_instant = 0; !done();) {
    if (events_.empty() || events_.begin()->first > end) {
      now_ = end;
      return false;
    }
    auto event = events_.extract(events_.begin());
    at_this_instant = event.key() == now_ ? at_this_instant + 1 : 0;
    if (at_this_instant > 1'000'000) fail(Errc::damaged, "the nodes spin without time passing");
    now_ = event.key();
    event.mapped()();
  }
  return true;
}

void World::run_for(Instant span) {
  run_until([] { return false; }, span);
}

bool World::agreed() {
  std::optional<Holdings::Digest> first;
  for (SimNode& node : nodes)
    if (node.engine) {
      const Holdings::Digest digest = node.box.store().holdings().digest();
      if (digest != first.value_or(digest)) return false;
      first = digest;
    }
  return true;
}

}  // namespace xics::test
