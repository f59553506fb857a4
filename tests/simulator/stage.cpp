#include "tests/simulator/stage.hpp"

#include <algorithm>

#include "tests/simulator/ledger.hpp"
#include "tests/simulator/released/shown_values.hpp"

namespace xics::test {

void Stage::disturb(SimNode& node) {
  const std::vector<SimNode*> everyone = world.everyone();
  SimNode& other = *random.pick(everyone);
  const std::size_t roll = meetings_are_rare && random.percent(70) ? 99 : random.below(100);
  if (roll < 60) return meet(node, other);
  if (roll < 80) {
    for (const auto& wire : wires_)
      if (random.percent(60)) world.cut(*wire, random.percent(50));
  } else if (roll < 90) {
    check_history(node);
    stop(node);
    tally.count("power cuts");
  } else if (node.engine) {
    carry_stick(node, other);
  }
}

void Stage::check_history(SimNode& node) const {
  if (histories_stay_whole && node.engine) check_nothing_is_missing_beneath(node.box);
}

void Stage::meet(SimNode& node, SimNode& other) {
  if (&node == &other || !other.is_on()) return;
  constexpr std::array<std::int64_t, 3> rates{8'000, 100'000, 10'000'000};
  WireOptions options{Instant{random.between(1, 400)}, random.pick(rates), random.percent(30) ? 20U : 0U};
  if (random.percent(55)) options.cut_after = random.below(random.percent(50) ? 2'500 : 30'000);
  options.cut_silently = random.percent(50);
  options.mesh = random.percent(50);
  options.metered = random.percent(15);
  // Only on wires that are soon cut, since each segment is an event.
  constexpr std::array<std::size_t, 4> segments{1, 2, 7, 100};
  if (options.cut_after != UINT64_MAX && random.percent(15)) options.segment = random.pick(segments);
  const auto wire = wires_.emplace_back(world.connect(node, other, options));
  if (meetings_are_brief) world.after(Instant{random.between(500, 30'000)}, [this, wire] { world.cut(*wire, false); });
}

void Stage::stop(SimNode& node) {
  receipts.losing_power(node);
  world.stop(node);
}

void Stage::carry_stick(SimNode& from, SimNode& to) {
  if (!to.engine) return;
  PackRequest request = world.pack_request(from);
  const bool small = random.percent(20);
  if (small) request.max_bytes = 4'000 + random.below(20'000);
  // Sometimes for another node than the one that it ends up at.
  if (!request.receipts.empty() && random.percent(60)) request.recipient = random.pick(request.receipts);
  std::string bytes;
  pack(from.box.store(), from.box.identity, request, [&](std::string_view piece) { bytes += piece; });
  constexpr std::size_t first_record = 300;
  if (random.percent(40)) bytes.resize(std::max(first_record, random.below(bytes.size())));
  const TempFile stick{to.box.folder.path};
  stick.write(bytes);
  const UnpackReport report = unpack(to.box.store(), to.box.identity, stick);
  ReceiptAccount::Carried carried = receipts.packed_by(from);
  if (small) carried.in_receipts.clear();
  receipts.unpacked(to, carried, report);
  world.learn(to, report.receipts);
  // What an old stick says may turn up at any time. Its edits are left out, as the ledger may have forgotten them.
  old_sticks_.push_back(report.receipts);
  if (random.percent(40)) world.learn(to, random.pick(old_sticks_));
  tally.count("bundles");
}

// Wires that are still up are left as they are, so that anything stuck on one shows.
void Stage::heal() {
  const std::vector<SimNode*> everyone = world.everyone();
  if (!std::exchange(healing_, true)) {
    for (const auto& wire : wires_)
      if (wire->options.metered) world.cut(*wire, false);
    for (SimNode* node : everyone) {
      if (!node->is_on()) world.start(*node);
      check_history(*node);
    }
    for (std::size_t index = 1; index < everyone.size(); ++index) {
      SimNode* other = everyone[random.below(index)];
      const bool listens = everyone[index]->released != nullptr;
      world.keep_dialling(listens ? *other : *everyone[index], listens ? *everyone[index] : *other);
    }
  }
  for (int round = 0; round < 10; ++round) {
    for (Instant waited{}; !world.agreed(); waited += 200ms) {
      if (waited > 20min) fail(Errc::damaged, "the nodes never came to hold the same");
      world.run_for(200ms);
    }
    const Holdings::Digest agreed = everyone[0]->holdings().digest();
    for (SimNode* node : everyone) world.review_clock(*node);
    world.run_for(1s);
    if (world.agreed() && everyone[0]->holdings().digest() == agreed) return receipts.check();
  }
  fail(Errc::damaged, "the nodes never stop writing");
}

void Stage::check_agreement() {
  SimNode& first = world.nodes[0];
  const std::string expected = first.box.describe();
  for (SimNode& node : world.nodes) {
    if (&node != &first && node.box.describe() != expected)
      fail(Errc::damaged, "{} differs from {}", node.name(), first.name());
    for (const Contact& contact : node.contacts) {
      if (contact.reason.empty() || (contact.node && contact.outcome == Contact::Outcome::failed))
        fail(Errc::damaged, "a contact of {} failed: {}", node.name(), contact.reason);
      if (contact.dialled) tally.count("contacts");
      if (contact.dialled && contact.outcome != Contact::Outcome::complete) tally.count("contacts cut short");
    }
  }
  if (world.released) {
    const std::string released = world.released->released->shown_values();
    const std::string current = shown_values_of(first.box.store());
    const auto differs = static_cast<std::size_t>(std::ranges::mismatch(released, current).in1 - released.begin());
    const std::size_t line = differs == 0 ? 0 : released.rfind('\n', differs - 1) + 1;
    if (released != current)
      fail(Errc::damaged, "the released box shows other values than {}:\n{}\nfor\n{}", first.name(),
           released.substr(line, 300), current.substr(line, 300));
  }
  tally.count("bytes carried", world.carried);
  tally.count("virtual seconds", static_cast<std::uint64_t>(world.now().count() / 1000));
  tally.fingerprint = world.fingerprint() ^ short_hash(expected);
}

}  // namespace xics::test
