#include "sync/message/set_aside.hpp"
#include "sync/secure/revocations.hpp"
#include "tests/simulator/scenarios.hpp"
#include "tests/sync/world_helpers.hpp"

namespace xics::test {

TEST_CASE("an edit is pushed while connected, and relayed through a node between") {
  World world{1};
  SimNode &post = world.add("post"), &relay = world.add("relay"), &unit = world.add("unit");
  world.connect(relay, post);
  world.connect(unit, relay);
  world.run_for(1s);
  const Uuid id = world.at(post).create(rescues, rescue_case());
  CHECK(world.run_until([&] { return has(unit, rescues, id); }, 100ms));
}

TEST_CASE(
    "a meeting with nothing new costs under 800 bytes, and one missing edit under 5 kB, with 5,000 past writers") {
  World world{2};
  SimNode &post = world.add("post"), &unit = world.add("unit");
  post.box.store().write([&](Transaction& transaction) {
    for (int count = 0; count < 5000; ++count) {
      const auto writer = std::make_shared<const Writer>(Writer{{world.random.next(), 0}, parks, "old", NodeId{1}});
      const Revision revision{writer, 1, world.random.value<Uuid>(), quake, "x", Origin::edit, {{"name", "n", quake}}};
      transaction.apply({&revision, 1});
    }
  });
  const auto bytes_of_a_meeting = [&] {
    const auto wire = world.connect(unit, post);
    world.run_for(4s);
    REQUIRE(world.agreed());
    world.cut(*wire, false);
    world.run_for(1s);
    CHECK(unit.contacts.back().outcome == Contact::Outcome::complete);
    return wire->carried;
  };
  bytes_of_a_meeting();
  CHECK(bytes_of_a_meeting() < 800);
  world.at(post).create(rescues, rescue_case());
  CHECK(bytes_of_a_meeting() < 5000);
}

TEST_CASE("a node of another fleet gets nothing and gives nothing") {
  World world{3};
  SimNode &post = world.add("post"), &stranger = world.add("stranger", {}, 2);
  for (SimNode* node : {&post, &stranger}) add_parks(world, *node, 1);
  world.connect(stranger, post);
  world.connect(post, stranger);
  world.run_for(5s);
  for (SimNode* node : {&post, &stranger}) {
    CHECK(node->box.all_revisions().size() == 1);
    REQUIRE(node->contacts.size() == 2);
    CHECK(node->contacts[0].outcome == Contact::Outcome::failed);
    CHECK(node->contacts[1].reason == "the peer belongs to another fleet");
    CHECK(world.status(*node).peers.empty());
  }
}

TEST_CASE("a dead link is noticed, and a contact cut short says so") {
  World world{4};
  SimNode &post = world.add("post"), &unit = world.add("unit");
  SUBCASE("while idle") {
    const auto wire = world.connect(unit, post);
    world.run_for(5min);
    CHECK(unit.contacts.empty());
    world.cut(*wire, true);
    world.run_for(25s);
    CHECK(unit.contacts.at(0).outcome == Contact::Outcome::complete);
  }
  SUBCASE("during a transfer") {
    add_parks(world, post, 1000);
    world.connect(unit, post, {.cut_after = 20'000, .cut_silently = true});
    world.run_for(16s);
    CHECK(unit.contacts.at(0).outcome == Contact::Outcome::partial);
    CHECK(unit.contacts.at(0).progress);
  }
  CHECK(mentions(post.contacts.at(0).reason, "no answer"));
}

TEST_CASE("an idle uplink costs under 100 kB a day, with IPv6, TCP and Ethernet headers") {
  World world{5};
  SimNode &hub = world.add("hub", {.hub = true}), &unit = world.add("unit");
  const auto wire = world.connect(unit, hub, satellite);
  world.run_for(24h);
  CHECK(unit.contacts.empty());
  // A ping and a pong, and TCP's acknowledgement of the pong.
  constexpr std::uint64_t headers = 14 + 40 + 32;
  CHECK(wire->carried + wire->segments * 3 / 2 * headers < 100'000);
}

TEST_CASE("after a contact that made progress, redialling waits at most 2 s") {
  Backoff backoff{0ms};
  Instant now = 1h;
  for (int attempt = 0; attempt < 20; ++attempt) now += backoff.after_failure(now);
  CHECK(backoff.after_failure(now) == 10s);
  CHECK(backoff.after_contact({.progress = true}, 1s, now) < 100ms);
  for (int attempt = 0; attempt < 100; ++attempt) {
    const Instant delay = backoff.after_failure(now);
    CHECK(delay <= 2s);
    now += delay;
  }
}

TEST_CASE("two nodes that dial each other keep one link, the quicker") {
  World world{6};
  SimNode &post = world.add("post"), &unit = world.add("unit");
  world.connect(unit, post, satellite);
  world.run_for(5s);
  const auto radio = world.connect(post, unit);
  world.run_for(1min);
  REQUIRE(post.wires.size() == 1);
  CHECK(post.wires.begin()->second.first == radio);
  CHECK(unit.wires.size() == 1);
  CHECK(world.status(post).twins.empty());
}

TEST_CASE("a message that cannot be applied is set aside, and the rest keeps moving") {
  World world{7};
  SimNode &post = world.add("post"), &unit = world.add("unit");
  const std::vector<Uuid> before = add_parks(world, post, 20);
  post.box.store().write([&](Transaction& transaction) {
    Slot slot = transaction.open(parks, Uuid::random());
    write_cells(transaction, slot, {"bug", quake}, {{"name", "not UTF-8 \xFF"}, {"name2", true}});
    write_cells(transaction, slot, {"bug", quake}, {{"name", "mended"}});
  });
  add_parks(world, post, 20);
  world.connect(unit, post);
  world.run_for(30s);
  CHECK(unit.box.store().read().count(parks, {}) == 40);
  CHECK(count_set_aside(unit.box.folder.path) >= 1);
  const std::uint64_t settled = world.carried;
  const Uuid later = world.at(post).create(alerts, {{"message", "退避"}});
  world.run_for(30s);
  CHECK(has(unit, alerts, later));
  CHECK(world.carried - settled < 2000);
  CHECK(unit.contacts.empty());
}

TEST_CASE("a revocation spreads ahead of other data and drops live links, and the box's earlier edits stay") {
  World world{8};
  SimNode &post = world.add("post"), &unit = world.add("unit"), &lost = world.add("lost");
  const Uuid earlier = world.at(lost).create(rescues, rescue_case());
  world.keep_dialling(lost, unit);
  world.run_for(1s);
  add_parks(world, post, 2000);
  post.box.store().write([&](Transaction& transaction) {
    record_revocation(transaction, {"admin", quake}, test_fleet().revoke(lost.box.identity.id(), "lost"));
  });
  world.connect(unit, post, satellite);
  REQUIRE(world.run_until([&] { return !lost.contacts.empty(); }, 5s));
  CHECK(mentions(lost.contacts[0].reason, "lost has been revoked"));
  const Uuid later = world.at(lost).create(rescues, rescue_case());
  world.run_for(5min);
  CHECK(lost.box.store().read().count(parks, {}) == 0);
  CHECK(has(post, rescues, earlier));
  CHECK(!has(unit, rescues, later));
}

TEST_CASE("one key on two boxes is warned of, and a restart is not mistaken for it") {
  World world{9};
  SimNode &post = world.add("post"), &unit = world.add("unit"), &clone = world.add("clone");
  add_parks(world, unit, 1);
  world.keep_dialling(unit, post);
  world.run_for(5s);
  for (SimNode* node : {&unit, &clone}) world.stop(*node);
  clone.box.become_copy_of(unit.box.identity, unit.box.folder.path);
  world.start(unit);
  world.run_for(1min);
  CHECK(world.status(post).twins.empty());
  CHECK(post.wires.size() == 1);

  world.start(clone);
  world.keep_dialling(clone, post);
  world.run_for(1s);
  for (SimNode* node : {&unit, &clone}) add_parks(world, *node, 3);
  REQUIRE(settle(world));
  world.run_for(1s);
  CHECK(post.box.store().read().count(parks, {}) == 7);
  for (SimNode* node : {&post, &unit, &clone}) CHECK(world.status(*node).twins == std::set<std::string>{"unit"});
}

TEST_CASE("a receipt from the hub comes back with a courier, and survives a restart") {
  World world{10};
  SimNode &hub = world.add("hub", {.hub = true}), &courier = world.add("courier"), &unit = world.add("unit");
  add_parks(world, unit, 3);
  const IdSet edits = unit.box.store().holdings().ids({});
  const auto holders = [&] {
    Texts names;
    for (const Receipt& receipt : world.status(unit).receipts)
      if (receipt.holds.lacking(edits).empty()) names.push_back(receipt.name + (receipt.hub ? "*" : ""));
    std::sort(names.begin(), names.end());
    return names;
  };
  const auto visit = [&](SimNode& node) {
    const auto wire = world.connect(courier, node);
    world.run_for(300ms);
    world.cut(*wire, false);
    world.run_for(5s);
  };
  CHECK(holders() == Texts{});
  visit(unit);
  visit(hub);
  CHECK(holders() == Texts{"courier"});
  visit(unit);
  world.stop(unit);
  world.start(unit);
  CHECK(holders() == Texts{"courier", "hub*"});
}

TEST_CASE("a seed replays exactly, and couriers join islands that never meet") {
  CHECK(run_faults(7).fingerprint == run_faults(7).fingerprint);
  CHECK(run_faults(7).fingerprint != run_faults(8).fingerprint);
  CHECK(run_couriers(1, 2).counts.at("cell writes") > 20);
}

}  // namespace xics::test
