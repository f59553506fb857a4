#include "tests/sync/world_helpers.hpp"

namespace xics::test {

TEST_CASE("contacts that keep ending with nothing moved warn at both ends, until one works") {
  World world{2};
  SimNode &post = world.add("post"), &unit = world.add("unit");
  add_parks(world, unit, 3);
  const auto dialling = world.keep_dialling(unit, post, {.cut_after = 900});
  world.run_for(1min);
  for (SimNode* node : {&post, &unit}) {
    const std::vector<Stall> stalls = world.status(*node).stalls;
    REQUIRE(stalls.size() == 1);
    CHECK(stalls[0].cause == Stall::Cause::contacts_fail);
    CHECK(stalls[0].peer == (node == &post ? "unit" : "post"));
  }
  *dialling = false;
  world.connect(unit, post, {.segment = 1});
  world.run_for(10s);
  CHECK(world.agreed());
  CHECK((world.status(post).stalls.empty() && world.status(unit).stalls.empty()));
}

TEST_CASE("a file that its holder cannot deliver warns at both ends, until it comes from elsewhere") {
  World world{3};
  SimNode &post = world.add("post"), &unit = world.add("unit"), &spare = world.add("spare");
  const Attachment photo = unit.box.attach(parks, add_parks(world, unit, 1)[0], "a.jpg", "picture");
  world.connect(unit, spare);
  world.run_for(1s);
  std::filesystem::remove(unit.box.store().blobs().path_of(photo.original.sha256));
  world.connect(unit, post);
  world.run_for(10s);
  for (SimNode* node : {&post, &unit}) {
    const std::vector<Stall> stalls = world.status(*node).stalls;
    REQUIRE(stalls.size() == 1);
    CHECK(stalls[0].cause == Stall::Cause::unreadable);
    CHECK(stalls[0].way == (node == &post ? Stall::Way::in : Stall::Way::out));
  }
  world.connect(spare, post);
  world.run_for(1s);
  CHECK((world.status(post).stalls.empty() && world.status(unit).stalls.empty()));
}

}  // namespace xics::test
