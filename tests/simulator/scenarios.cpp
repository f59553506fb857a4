#include "tests/simulator/scenarios.hpp"

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "tests/simulator/ledger.hpp"
#include "tests/simulator/receipt_account.hpp"

namespace xics::test {
namespace {

void check_the_end(World& world, const Ledger& ledger, Tally& tally) {
  const std::string expected = world.nodes[0].box.describe();
  ledger.check(world.nodes[0].box);
  for (SimNode& node : world.nodes) {
    if (node.box.describe() != expected)
      fail(Errc::damaged, "{} differs from {}", node.box.identity.name(), world.nodes[0].box.identity.name());
    for (const Contact& contact : node.contacts) {
      if (contact.reason.empty() || (contact.node && contact.outcome == Contact::Outcome::failed))
        fail(Errc::damaged, "a contact of {} failed: {}", node.box.identity.name(), contact.reason);
      tally.contacts += contact.dialled ? 1 : 0;
      tally.partial_contacts += contact.dialled && contact.outcome != Contact::Outcome::complete ? 1 : 0;
    }
  }
  ledger.check(world.nodes.back().box);
  tally.writes = ledger.size();
  tally.bytes = world.carried;
  tally.virtual_seconds = world.now().count() / 1000;
  tally.fingerprint = world.fingerprint() ^ short_hash(expected);
}

class FaultRun {
 public:
  explicit FaultRun(std::uint64_t seed) : world_{seed} {}

  Tally run() {
    world_.slowest_work = Instant{random_.percent(30) ? 400 : 3};
    for (std::int64_t count = random_.between(3, 5); count > 0; --count) {
      const bool thin = random_.percent(20);
      world_.add(fmt::format("box-{}", count), {.hub = count == 1, .thin = thin});
    }
    for (std::int64_t steps = random_.between(40, 100); steps > 0; --steps) {
      step();
      world_.run_for(Instant{random_.percent(30) ? 0 : random_.between(1, random_.percent(80) ? 300 : 8000)});
      receipts_.check();
    }
    heal();
    receipts_.check();
    check_the_end(world_, ledger_, tally_);
    return tally_;
  }

 private:
  void step() {
    SimNode& node = random_.pick(world_.nodes);
    SimNode& other = random_.pick(world_.nodes);
    const std::size_t roll = random_.below(100);
    if (!node.engine) return world_.start(node);
    if (mostly_sticks_ && random_.percent(75)) return step_by_stick(node, other, roll);
    if (roll < 55) return ledger_.random_edit(node);
    if (roll < 77) return meet(node, other);
    if (roll < 85) return partition();
    if (roll < 89) return crash(node);
    if (roll < 93) return skew(node);
    if (roll < 96) return carry_stick(node, other);
    if (roll < 98) return copy_card(node);
    restore_card();
  }

  void step_by_stick(SimNode& node, SimNode& other, std::size_t roll) {
    if (backed_up_ == nullptr) return copy_card(node);
    if (roll < 20) return ledger_.random_edit(roll < 10 && backed_up_->engine ? *backed_up_ : node);
    if (roll < 40 && backed_up_->engine) return carry_stick(*backed_up_, other);
    if (roll < 93) return carry_stick(node, other);
    restore_card();
  }

  void meet(SimNode& node, SimNode& other) {
    if (&node == &other || !other.engine) return;
    constexpr std::array<std::int64_t, 3> rates{8'000, 100'000, 10'000'000};
    WireOptions options{Instant{random_.between(1, 400)}, random_.pick(rates), random_.percent(30) ? 20U : 0U};
    if (random_.percent(55)) options.cut_after = random_.below(random_.percent(50) ? 2'500 : 30'000);
    options.cut_silently = random_.percent(50);
    options.mesh = random_.percent(50);
    options.metered = random_.percent(15);
    // Only on wires that are soon cut, since each segment is an event.
    constexpr std::array<std::size_t, 4> segments{1, 2, 7, 100};
    if (options.cut_after != UINT64_MAX && random_.percent(15)) options.segment = random_.pick(segments);
    wires_.push_back(world_.connect(node, other, options));
  }

  void partition() {
    for (const auto& wire : wires_)
      if (random_.percent(60)) world_.cut(*wire, random_.percent(50));
  }

  void stop(SimNode& node) {
    receipts_.losing_power(node);
    world_.stop(node);
  }

  void crash(SimNode& node) {
    check_nothing_is_missing_beneath(node.box);
    stop(node);
    ++tally_.restarts;
  }

  void skew(SimNode& node) {
    constexpr std::array<Stamp, 6> skews{0, 1, -3000, hour_ms, day_ms * 3650, -quake};
    node.skew = random_.pick(skews);
  }

  void carry_stick(SimNode& from, SimNode& to) {
    if (!to.engine) return;
    PackRequest request = world_.pack_request(from);
    const bool small = random_.percent(20);
    if (small) request.max_bytes = 4'000 + random_.below(20'000);
    // Sometimes for another node than the one that it ends up at.
    if (!request.receipts.empty() && random_.percent(60)) request.recipient = random_.pick(request.receipts);
    std::string bytes;
    pack(from.box.store(), from.box.identity, request, [&](std::string_view piece) { bytes += piece; });
    constexpr std::size_t first_record = 300;
    if (random_.percent(40)) bytes.resize(std::max(first_record, random_.below(bytes.size())));
    const TempFile stick{to.box.folder.path};
    stick.write(bytes);
    const UnpackReport report = unpack(to.box.store(), to.box.identity, stick);
    ReceiptAccount::Carried carried = receipts_.packed_by(from);
    if (small) carried.in_receipts.clear();
    receipts_.unpacked(to, carried, report);
    world_.learn(to, report.receipts);
    // What an old stick says may turn up at any time. Its edits are left out, as the ledger may have forgotten them.
    old_sticks_.push_back(report.receipts);
    if (random_.percent(40)) world_.learn(to, random_.pick(old_sticks_));
    ++tally_.bundles;
  }

  // The copy runs as a clone at once, or is kept to be restored later.
  void copy_card(SimNode& node) {
    if (world_.nodes.size() >= 7) return;
    stop(node);
    if (random_.percent(50)) {
      SimNode& clone = world_.add("clone");
      world_.stop(clone);
      clone.box.become_copy_of(node.box.identity, node.box.folder.path);
      world_.start(clone);
    } else {
      backed_up_ = &node;
      backup_.close();
      backup_.become_copy_of(node.box.identity, node.box.folder.path);
    }
    world_.start(node);
    ++tally_.copies;
  }

  void restore_card() {
    if (backed_up_ == nullptr) return;
    if (backed_up_->engine) stop(*backed_up_);
    world_.run_for(2s);
    backed_up_->box.become_copy_of(backup_.identity, backup_.folder.path);
    Holdings surviving;
    for (SimNode& node : world_.nodes) {
      // What is in flight from the old card could still land, so every box is restarted before the account is taken.
      if (node.engine) stop(node);
      world_.start(node);
      surviving.add(node.box.store().holdings());
    }
    receipts_.restored(*backed_up_);
    ledger_.forget_all_but(surviving);
    ++tally_.copies;
  }

  // Wires that are still up are left as they are, so that anything stuck on one shows.
  void heal() {
    for (const auto& wire : wires_)
      if (wire->options.metered) world_.cut(*wire, false);
    for (SimNode& node : world_.nodes) {
      if (!node.engine) world_.start(node);
      check_nothing_is_missing_beneath(node.box);
    }
    for (std::size_t index = 1; index < world_.nodes.size(); ++index)
      world_.keep_dialling(world_.nodes[index], world_.nodes[random_.below(index)]);
    if (!world_.run_until([&] { return world_.agreed(); }, 20min))
      fail(Errc::damaged, "the nodes never came to hold the same");
  }

  World world_;
  Random& random_ = world_.random;
  Ledger ledger_{world_};
  ReceiptAccount receipts_{world_};
  // A link soon refills a restored box, which makes a false receipt true.
  bool mostly_sticks_ = random_.percent(25);
  std::vector<CarriedReceipts> old_sticks_;
  std::vector<std::shared_ptr<Wire>> wires_;
  TestBox backup_{"backup"};
  SimNode* backed_up_ = nullptr;
  Tally tally_;
};

}  // namespace

void Tally::add(const Tally& other) {
  *this = {writes + other.writes,
           contacts + other.contacts,
           partial_contacts + other.partial_contacts,
           restarts + other.restarts,
           copies + other.copies,
           bundles + other.bundles,
           bytes + other.bytes,
           virtual_seconds + other.virtual_seconds,
           fingerprint ^ other.fingerprint};
}

std::string Tally::text() const {
  return fmt::format(
      "{} cell writes, {} contacts ({} cut short), {} power cuts, {} clones, backups and restores, {} bundles, {} "
      "carried, {} of virtual time",
      grouped(writes), grouped(contacts), grouped(partial_contacts), grouped(restarts), grouped(copies),
      grouped(bundles), byte_size(bytes), format_span(virtual_seconds * second_ms));
}

Tally run_faults(std::uint64_t seed) { return FaultRun{seed}.run(); }

Tally run_couriers(std::uint64_t seed, std::size_t islands) {
  constexpr std::size_t island_size = 9;
  World world{seed};
  Ledger ledger{world};
  const WireOptions radio{.latency = 10ms, .bytes_per_second = 250'000, .loss = 5, .mesh = true};
  for (std::size_t index = 0; index < islands * island_size; ++index) {
    SimNode& node = world.add(fmt::format("island-{}-{}", index / island_size, index % island_size));
    node.skew = world.random.between(-minute_ms, minute_ms);
    if (const std::size_t place = index % island_size; place > 0)
      world.keep_dialling(node, world.nodes[index - 1 - world.random.below(place)], radio);
  }
  for (std::size_t courier = 0; courier < islands; ++courier) world.add(fmt::format("courier-{}", courier));

  for (std::size_t stop = 0; stop < 4 * islands; ++stop) {
    for (std::size_t edits = stop < 2 * islands ? 5 * islands : 0; edits > 0; --edits)
      ledger.random_edit(world.random.pick(world.nodes));
    std::vector<std::shared_ptr<Wire>> visits;
    for (std::size_t courier = 0; courier < islands; ++courier) {
      // Half go round each way.
      const std::size_t island = (courier % 2 == 0 ? courier + stop : courier + 4 * islands - stop) % islands;
      visits.push_back(world.connect(world.nodes[islands * island_size + courier],
                                     world.nodes[island * island_size + world.random.below(island_size)], radio));
    }
    world.run_for(10s);
    for (const auto& wire : visits) world.cut(*wire, true);
    world.run_for(50s);
    if (stop >= 2 * islands && world.agreed()) break;
  }
  if (!world.agreed()) fail(Errc::damaged, "the couriers did not bring everything everywhere");
  Tally tally;
  check_the_end(world, ledger, tally);
  return tally;
}

}  // namespace xics::test
