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

void World::after(Instant delay, std::function<void()> event) { events_.emplace(now_ + delay, std::move(event)); }

void World::on_run(SimNode& node, std::uint64_t run, Instant delay, std::function<void()> event) {
  after(delay, [this, &node, run, event = std::move(event)] {
    if (node.run != run) return;
    event();
    drain(node);
  });
}

void World::tell(SimNode& node, std::uint64_t run, Instant delay, std::function<void(Engine&, Now)> event) {
  on_run(node, run, delay, [this, &node, event = std::move(event)] { event(*node.engine, now_of(node)); });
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

std::shared_ptr<Wire> World::connect(SimNode& dialler, SimNode& listener, WireOptions options) {
  const LinkId heard = open_link(listener, {false, options.mesh, false, "listened"});
  const LinkId dialled = open_link(dialler, {true, options.mesh, options.metered, "dialled"});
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
    on_run(*far.node, far.run, near.arrived_by - now_, [this, wire = wire, &far, piece = std::move(piece)] {
      if (wire->broken) return;
      const auto count =
          static_cast<std::size_t>(std::min<std::uint64_t>(piece.size(), wire->options.cut_after - wire->carried));
      wire->carried += count;
      ++wire->segments;
      carried += count;
      far.node->bytes_received += count;
      fingerprint_ = (fingerprint_ ^ (static_cast<std::uint64_t>(now_.count()) << 20) ^ count) * 0x100000001B3ULL;
      if (far.node->released)
        far.node->released->received(static_cast<std::uint64_t>(far.link), piece.substr(0, count), released_time());
      else
        far.node->engine->received(far.link, std::string_view{piece}.substr(0, count), now_of(*far.node));
      if (wire->carried == wire->options.cut_after) cut(*wire, wire->options.cut_silently);
    });
  }
}

void World::hang_up(SimNode& from, LinkId link) {
  const auto [wire, side] = from.wires.at(link);
  const Wire::End& far = wire->ends[1 - side];
  on_run(*far.node, far.run, std::max(wire->ends[side].arrived_by - now_, wire->options.latency),
         [this, wire = wire, &far] {
           if (!wire->broken) lose_link(far, "the connection was closed");
         });
}

void World::cut(Wire& wire, bool silently) {
  if (std::exchange(wire.broken, true) || silently) return;
  for (const Wire::End& end : wire.ends)
    on_run(*end.node, end.run, 0ms, [this, end] { lose_link(end, "the connection was reset"); });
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
  if (!dialling->dialler.engine || !listener.is_on() ||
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
  for (SimNode* node : everyone())
    if (node->is_on()) {
      const Holdings::Digest digest = node->holdings().digest();
      if (digest != first.value_or(digest)) return false;
      first = digest;
    }
  return true;
}

}  // namespace xics::test
