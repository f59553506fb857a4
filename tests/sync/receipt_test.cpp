#include "tests/sync/world_helpers.hpp"

namespace xics::test {
namespace {

// Two units know that the hub has their edits, and the hub has a backup from before it did.
struct BackedUpHub {
  BackedUpHub() {
    world.stop(hub);
    backup.close();
    backup.become_copy_of(hub.box.identity, hub.box.folder.path);
    world.start(hub);
    add_parks(world, unit, 3);
    edits = unit.box.store().holdings().ids({});
    visit(unit, hub);
    visit(other, hub);
    REQUIRE((at_hub(unit) && at_hub(other)));
  }

  void restore(Stamp skew = 0) {
    world.stop(hub);
    world.run_for(1min);
    hub.box.become_copy_of(backup.identity, backup.folder.path);
    hub.skew = skew;
    world.start(hub);
  }
  void visit(SimNode& from, SimNode& to) {
    const auto wire = world.connect(from, to);
    world.run_for(3s);
    world.cut(*wire, false);
    world.run_for(3s);
  }
  std::optional<Receipt> hub_receipt(SimNode& node) {
    for (const Receipt& receipt : world.status(node).receipts)
      if (receipt.name == "hub") return receipt;
    return std::nullopt;
  }
  bool at_hub(SimNode& node) { return hub_receipt(node).value_or(Receipt{}).holds.lacking(edits).empty(); }

  static std::string packed(SimNode& from, const PackRequest& request) {
    std::string bytes;
    pack(from.box.store(), from.box.identity, request, [&](std::string_view piece) { bytes += piece; });
    return bytes;
  }
  std::string packed(SimNode& from) { return packed(from, world.pack_request(from)); }
  std::string packed_by_version_1(SimNode& from) {
    PackRequest request = world.pack_request(from);
    request.era = 0;
    for (Receipt& receipt : request.receipts) receipt.era = 0;
    return packed(from, request);
  }
  void give(SimNode& to, const std::string& bytes) {
    const TempFile file{to.box.folder.path};
    file.write(bytes);
    world.learn(to, unpack(to.box.store(), to.box.identity, file, world.at(to).now).receipts);
    world.run_for(3s);
  }

  World world{1};
  SimNode& hub = world.add("hub", {.hub = true});
  SimNode& unit = world.add("unit");
  SimNode& other = world.add("other");
  TestBox backup{"backup"};
  IdSet edits;
};

}  // namespace

TEST_CASE_FIXTURE(BackedUpHub, "no old word brings back what a restored box lost, and a bundle for it refills it") {
  const Texts old_words{packed(hub), packed(other), packed_by_version_1(hub), packed_by_version_1(other)};
  SUBCASE("with the right time") { restore(); }
  SUBCASE("in 1970") { restore(-quake); }
  SUBCASE("years ahead") { restore(3650 * day_ms); }
  PackRequest news = world.pack_request(hub);
  if (hub.skew < 0) news.time.reset();
  give(unit, packed(hub, news));
  CHECK(!at_hub(unit));
  for (const std::string& bytes : old_words) {
    give(unit, bytes);
    CHECK(!at_hub(unit));
  }
  world.stop(unit);
  world.start(unit);
  visit(unit, other);
  CHECK((!at_hub(unit) && !at_hub(other)));

  PackRequest refill = world.pack_request(other);
  refill.recipient = hub_receipt(other);
  give(hub, packed(other, refill));
  CHECK(world.agreed());
  give(unit, packed(hub));
  CHECK(at_hub(unit));
}

TEST_CASE_FIXTURE(BackedUpHub, "a box restored in 1970 is believed on a link, and its word outranks the lost runs") {
  const std::string stale = packed(other);
  restore(-quake);
  // It has none of the edits, so it cannot refill the hub.
  SimNode& courier = world.add("courier");
  world.learn(courier, {.others = world.status(other).receipts});
  world.run_for(1s);
  REQUIRE(at_hub(courier));
  visit(courier, hub);
  CHECK(!at_hub(courier));
  give(unit, packed(hub));
  give(unit, stale);
  CHECK(!at_hub(unit));
  visit(unit, hub);
  CHECK(at_hub(unit));
}

TEST_CASE_FIXTURE(BackedUpHub, "a link to a run that has ended does not outrank the restored box's bundle") {
  world.connect(unit, hub);
  world.run_for(3s);
  restore();
  REQUIRE(unit.engine->last_heard(hub.box.identity.id()));
  give(unit, packed(hub));
  CHECK(!at_hub(unit));
  world.run_for(10min);
  CHECK(!at_hub(unit));
}

TEST_CASE_FIXTURE(BackedUpHub, "a bundle that is merely old takes nothing away") {
  const std::string early = packed(hub);
  add_parks(world, unit, 1);
  edits = unit.box.store().holdings().ids({});
  SUBCASE("from the same run") {}
  SUBCASE("from an earlier run") {
    world.stop(hub);
    world.run_for(1min);
    world.start(hub);
  }
  visit(unit, hub);
  give(unit, early);
  CHECK(at_hub(unit));
}

TEST_CASE("a box without eras that was restored is believed again by a bundle that is provably later") {
  const IdSet edit = IdSet::of_one({{1, 0}, 1});
  ReceiptBook book{NodeId{1}, 1, {}, {{}, quake}};
  const auto claims_after = [&](const IdSet& holds, Stamp last_edit, Stamp now) {
    book.learn({.packer = Receipt{NodeId{2}, "hub", true, {}, Holdings{holds}}, .packed_at = last_edit}, {}, {{}, now});
    return book.all().at(NodeId{2}).holds.lacking(edit).empty();
  };
  CHECK(claims_after(edit, quake, quake + hour_ms));
  CHECK(!claims_after({}, quake, quake + 2 * hour_ms));
  CHECK(!claims_after(edit, quake + hour_ms, quake + 3 * hour_ms));
  CHECK(claims_after(edit, quake + 3 * hour_ms, quake + 4 * hour_ms));
}

TEST_CASE_FIXTURE(BackedUpHub, "a word without an era does not pass for a dated one by way of a third box") {
  const std::string stale = packed_by_version_1(other);
  restore();
  SimNode& third = world.add("third");
  const std::string news = packed(hub);
  give(third, news);
  give(third, stale);
  give(unit, news);
  visit(third, unit);
  CHECK((!at_hub(unit) && !at_hub(third)));
}

TEST_CASE_FIXTURE(BackedUpHub, "what a running box drops leaves the receipts of its neighbours and of theirs") {
  world.keep_dialling(other, unit);
  const auto wire = world.connect(unit, hub);
  world.run_for(5s);
  world.holdings_shrank(hub, {});
  world.run_for(1s);
  CHECK(mentions(unit.contacts.back().reason, "compare afresh"));
  // Long enough to compare, and too short to send the edits again.
  world.connect(unit, hub, {.latency = 50ms, .cut_after = 1100});
  world.run_for(10s);
  CHECK((!at_hub(unit) && !at_hub(other)));
}

TEST_CASE_FIXTURE(BackedUpHub, "two copies of one card soon stop outbidding each other") {
  SimNode& clone = world.add("clone");
  world.stop(clone);
  clone.box.become_copy_of(backup.identity, backup.folder.path);
  world.start(clone);
  world.connect(hub, unit);
  world.connect(clone, unit);
  world.run_for(30min);
  const Era era = world.status(hub).era;
  int changes = 0;
  for (Era last = era; world.now() < 60min; world.run_for(10s))
    if (const Era current = world.status(hub).era; std::exchange(last, current) != current) ++changes;
  CHECK(changes <= 4);
  CHECK(at_hub(unit));
}

}  // namespace xics::test
