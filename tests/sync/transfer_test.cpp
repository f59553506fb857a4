#include "storage/edit/definitions.hpp"
#include "storage/edit/field_reports.hpp"
#include "sync/sip4d/package_reader.hpp"
#include "tests/simulator/world.hpp"
#include "tests/sync/world_helpers.hpp"

namespace xics::test {
namespace {

Value coastline(Random& random, int vertices) {
  Shape::Ring ring;
  for (int index = 0; index < vertices; ++index)
    ring.push_back({140 + static_cast<double>(random.below(1'000'000)) / 1e6,
                    38 + static_cast<double>(random.below(1'000'000)) / 1e6});
  ring.push_back(ring[0]);
  return Geometry{Shape{ShapeType::polygon, {{ring}}}};
}

std::uint64_t files_held(SimNode& node, Track track) { return node.box.store().holdings().count(track); }

}  // namespace

TEST_CASE("layers go in the order of their priority, then thumbnails, then originals") {
  World world{1};
  Texts order;
  SimNode& post = world.add("post", {.trace = [&](std::string_view zip) {
                              const ZipReader reader{zip};
                              const auto package = sip4d::read_package(reader);
                              const std::string name = (package.mode == Mode::drill ? "drill " : "") + package.layer_id;
                              if (order.empty() || order.back() != name) order.push_back(name);
                            }});
  SimNode& unit = world.add("unit");
  TestBox& box = world.at(post);
  box.create({Mode::drill, "alert"}, {{"message", "訓練"}});
  box.store().write([](Transaction& transaction) {
    record_position(transaction, Mode::live, {"隊員", quake}, {"tablet", {140, 38}});
    define_layer(transaction, {"admin", quake}, {.id = "muni_hospital", .priority = Priority::rescue});
  });
  const std::vector<Uuid> ids = add_parks(world, post, 200);
  for (int index = 0; index < 3; ++index)
    box.attach(parks, ids[index], "a.jpg", world.random.bytes(30'000), world.random.bytes(2'000));
  add_parks(world, post, 50, {Mode::live, "muni_hospital"});
  box.create(rescues, rescue_case());
  box.create(alerts, {{"message", "退避"}});

  world.connect(unit, post, satellite);
  REQUIRE(world.run_until([&] { return files_held(unit, Track::thumbnails) > 0; }, 5min));
  CHECK(order ==
        Texts{"_layers", "alert", "search_rescue", "muni_hospital", "muni_park", "device_position", "drill alert"});
  REQUIRE(world.run_until([&] { return files_held(unit, Track::originals) > 0; }, 5min));
  CHECK(files_held(unit, Track::thumbnails) == 3);
}

TEST_CASE("at 64 kbit/s a new alert arrives within 5 s, whatever is under way") {
  World world{2};
  SimNode &post = world.add("post"), &unit = world.add("unit");
  const std::vector<Uuid> ids = add_parks(world, post, 4000);
  world.at(post).attach(parks, ids[0], "a.jpg", world.random.bytes(3'000'000));
  world.at(post).create(rescues, rescue_case({{"geometry", coastline(world.random, 20'000)}}));
  add_parks(world, unit, 2000);
  world.connect(unit, post, satellite);
  int sent = 0;
  for (; !world.agreed(); ++sent) {
    world.run_for(7s);
    const Uuid alert = world.at(post).create(alerts, {{"message", "退避"}});
    REQUIRE(world.run_until([&] { return has(unit, alerts, alert); }, 5s));
  }
  CHECK(sent > 30);
  // The window is short, but not so short that the link idles.
  CHECK(unit.bytes_received * 1000 / static_cast<std::uint64_t>(world.now().count()) > 7'000);
}

TEST_CASE("a transfer cut every 40 kB ends, for at most twice the bytes") {
  std::function<void(World&, SimNode&)> fill;
  SUBCASE("features") {
    fill = [](World& world, SimNode& node) { add_parks(world, node, 5000); };
  }
  SUBCASE("a photo") {
    fill = [](World& world, SimNode& node) {
      world.at(node).attach(parks, add_parks(world, node, 1)[0], "a.jpg", world.random.bytes(1'000'000));
    };
  }
  SUBCASE("one feature larger than any contact") {
    fill = [](World& world, SimNode& node) {
      world.at(node).create(parks, {{"geometry", coastline(world.random, 30'000)}});
    };
  }
  SUBCASE("one history longer than any contact") {
    fill = [](World& world, SimNode& node) {
      const Uuid id = add_parks(world, node, 1)[0];
      for (int count = 0; count < 3000; ++count) node.box.patch(parks, id, {{"note", to_hex(world.random.bytes(30))}});
    };
  }
  const auto bytes_when_cut_after = [&](std::uint64_t bytes) {
    World world{3};
    SimNode &post = world.add("post"), &unit = world.add("unit");
    fill(world, post);
    world.keep_dialling(unit, post, {.cut_after = bytes});
    REQUIRE(settle(world));
    return world.carried;
  };
  const std::uint64_t uncut = bytes_when_cut_after(UINT64_MAX);
  CHECK(uncut > 100'000);
  CHECK(bytes_when_cut_after(40'000) < 2 * uncut);
}

TEST_CASE("one large message that comes over two links at once breaks neither") {
  World world{11};
  SimNode &post = world.add("post"), &unit = world.add("unit");
  world.at(post).create(parks, {{"geometry", coastline(world.random, 10'000)}});
  world.connect(unit, post, {.cut_after = 40'000});
  world.run_for(1s);
  // Both are told where to resume, and the first to finish takes the stored start with it.
  world.connect(unit, post, satellite);
  world.run_for(3s);
  world.connect(unit, post);
  REQUIRE(settle(world));
  for (const Contact& contact : unit.contacts) CHECK(contact.outcome != Contact::Outcome::failed);
}

TEST_CASE("a photo resumes from a different peer") {
  World world{4};
  SimNode &post = world.add("post"), &other = world.add("other");
  world.at(post).attach(parks, add_parks(world, post, 1)[0], "a.jpg", world.random.bytes(1'000'000));
  world.connect(other, post);
  REQUIRE(settle(world));
  SimNode& unit = world.add("unit");
  world.connect(unit, post, {.cut_after = 700'000});
  world.run_for(5s);
  const auto second = world.connect(unit, other);
  REQUIRE(settle(world));
  CHECK(second->carried < 450'000);
}

TEST_CASE("a file that is damaged on one peer is not accepted, and comes from another") {
  World world{5};
  SimNode &post = world.add("post"), &other = world.add("other");
  const Attachment photo =
      world.at(post).attach(parks, add_parks(world, post, 1)[0], "a.jpg", std::string(50'000, 'a'));
  world.connect(other, post);
  REQUIRE(settle(world));
  write_file(post.box.store().blobs().path_of(photo.original.sha256), std::string(50'000, 'b'));
  SimNode& unit = world.add("unit");
  world.connect(unit, post);
  world.run_for(10s);
  CHECK(!unit.box.store().blobs().has(photo.original.sha256));
  world.connect(unit, other);
  REQUIRE(settle(world, 10s));
  CHECK(read_file(unit.box.store().blobs().path_of(photo.original.sha256)) == std::string(50'000, 'a'));
}

TEST_CASE("a metered link carries records and thumbnails only, both ways, and counts as complete") {
  World world{6};
  SimNode &hub = world.add("hub", {.hub = true}), &unit = world.add("unit");
  for (SimNode* node : {&hub, &unit})
    world.at(*node).attach(parks, add_parks(world, *node, 1)[0], "a.jpg", world.random.bytes(100'000),
                           world.random.bytes(2'000));
  const auto wire = world.connect(unit, hub, {.metered = true});
  world.run_for(1min);
  world.cut(*wire, false);
  world.run_for(1s);
  for (SimNode* node : {&hub, &unit}) {
    CHECK(files_held(*node, Track::thumbnails) == 2);
    CHECK(files_held(*node, Track::originals) == 1);
    CHECK(node->contacts.at(0).outcome == Contact::Outcome::complete);
  }
}

TEST_CASE("a thin link does not resend a polygon for a change of status") {
  World world{7};
  SimNode &post = world.add("post"), &unit = world.add("unit", {.thin = true});
  const Uuid id = world.at(post).create(rescues, rescue_case({{"geometry", coastline(world.random, 5000)}}));
  const auto wire = world.connect(unit, post);
  REQUIRE(settle(world));
  const std::uint64_t before = wire->carried;
  world.at(post).patch(rescues, id, {{"status", "活動中"}});
  REQUIRE(settle(world));
  CHECK(wire->carried - before < 1500);
  CHECK(unit.box.describe() == post.box.describe());
}

TEST_CASE("among 20 nodes in range an edit arrives about once, and a newcomer fetches the store about once") {
  World world{8};
  world.slowest_work = 30ms;
  int messages = 0;
  for (int count = 0; count < 20; ++count) {
    SimNode& node = world.add(fmt::format("box-{}", count), {.trace = [&](std::string_view) { ++messages; }});
    for (int other = 0; other < count; ++other)
      world.connect(node, world.nodes[other], {.latency = Instant{world.random.between(1, 60)}, .mesh = true});
  }
  world.run_for(10s);
  world.at(world.nodes[3]).create(rescues, rescue_case());
  world.run_for(5s);
  CHECK(world.agreed());
  CHECK(messages == 19);

  const std::uint64_t before = world.nodes[1].bytes_received;
  add_parks(world, world.nodes[0], 3000);
  REQUIRE(settle(world));
  const std::uint64_t once = world.nodes[1].bytes_received - before;
  CHECK(once < 250'000);
  SimNode& newcomer = world.add("newcomer");
  for (int other = 0; other < 20; ++other)
    world.connect(newcomer, world.nodes[other], {.bytes_per_second = 200'000, .mesh = true});
  REQUIRE(settle(world));
  CHECK(newcomer.bytes_received < once * 3 / 2);
}

TEST_CASE("what a slow or dead link was asked for moves to a neighbour that passes for ten seconds") {
  World world{9};
  SimNode &hub = world.add("hub", {.hub = true}), &passing = world.add("passing");
  add_parks(world, hub, 5000);
  world.connect(passing, hub);
  REQUIRE(settle(world));
  SimNode& unit = world.add("unit");
  const auto uplink = world.connect(unit, hub, satellite);
  world.run_for(5s);
  SUBCASE("slow") {}
  SUBCASE("dead") { world.cut(*uplink, true); }
  world.connect(unit, passing, {.mesh = true});
  CHECK(settle(world, 10s));
}

TEST_CASE("days of positions do not hold up a rescue case or a shelter") {
  World world{10};
  SimNode &post = world.add("post"), &unit = world.add("unit");
  post.box.store().write([&](Transaction& transaction) {
    for (int minute = 0; minute < 600; ++minute)
      for (int device = 0; device < 20; ++device)
        record_position(transaction, Mode::live, {"隊員", quake + minute * minute_ms},
                        {std::to_string(device), {140 + device / 50.0, 38 + minute / 1e3}});
  });
  world.connect(unit, post, satellite);
  world.run_for(6s);
  const Uuid rescue = world.at(post).create(rescues, rescue_case());
  const Uuid park = add_parks(world, post, 1)[0];
  REQUIRE(world.run_until([&] { return has(unit, rescues, rescue) && has(unit, parks, park); }, 5s));
  CHECK(!world.agreed());
  REQUIRE(settle(world));
  CHECK(unit.bytes_received / 12'000 < 30);
}

}  // namespace xics::test
