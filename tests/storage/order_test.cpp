#include "tests/support/checks.hpp"
#include "tests/support/random.hpp"

namespace xics::test {
namespace {

// Few values and close clocks, so that ties, repeats and every kind of import are common.
void edit_at_random(Random& random, TestBox& box, Uuid id) {
  box.now = quake + random.between(0, 12);
  const std::array<Value, 5> values{"a", "b", "3", "", Value{}};
  const std::array<std::string, 2> fields{"name", "note"};
  const std::string& field = random.pick(fields);
  const Value& value = random.pick(values);
  const std::string source = random.percent(50) ? "県" : "町";
  const Stamp stamp = quake + random.between(-5, 12);
  const Feature feature = box.feature(parks, id);
  const std::size_t roll = random.below(100);
  if (roll < 12)
    box.import(parks, {source, quake, box.now}, {id, {{field, random.percent(20) ? Value{3} : value, stamp}}});
  else if (roll < 16)
    box.import(parks, {source, quake, box.now},
               {id, {{"time_to", random.percent(70) ? Value{format_time(stamp)} : Value{}, stamp}}});
  else if (roll < 24)
    box.import(parks, {source, stamp, box.now}, {id, {{field, value}}});
  else if (roll < 36)
    box.import(parks, {source, std::nullopt, box.now}, {id, {{"name", value}, {"note", "a"}}});
  else if (feature.cells.empty())
    box.create(parks, {{field, value}}, id);
  else if (feature.deleted())
    box.undelete(parks, id);
  else if (roll < 46)
    box.remove(parks, id);
  else if (roll < 58)
    box.patch(parks, id,
              {{"geometry", random.percent(20) ? Value{} : point_at(140, static_cast<double>(random.below(3)))}});
  else
    box.patch(parks, id, {{field, value}});
}

void apply_in_groups(Random& random, TestBox& box, const std::vector<Revision>& revisions) {
  for (std::size_t next = 0; next < revisions.size();)
    box.store().write([&](Transaction& transaction) {
      for (std::size_t lists = 1 + random.below(6); lists > 0 && next < revisions.size(); --lists) {
        std::size_t count = 1;
        while (next + count < revisions.size() && revisions[next + count].feature == revisions[next].feature &&
               random.percent(70))
          ++count;
        transaction.apply({&revisions[next], count});
        next += count;
      }
    });
}

}  // namespace

// describe() also checks each row, the spatial index and the conflict list against a replay of the revisions.
TEST_CASE("any order, repetition and grouping of the same revisions give equal state, history and conflicts") {
  std::size_t with_conflicts = 0;
  for (std::uint64_t seed = 1; seed <= 120; ++seed) {
    CAPTURE(seed);
    Random random{seed};
    std::array<TestBox, 3> boxes{TestBox{"a"}, TestBox{"b"}, TestBox{"c"}};
    const std::array<Uuid, 2> ids{random.value<Uuid>(), random.value<Uuid>()};
    for (int step = 0; step < 50; ++step) {
      TestBox& box = random.pick(boxes);
      if (random.percent(20))
        box.send_to(random.pick(boxes));
      else
        edit_at_random(random, box, random.pick(ids));
    }
    for (TestBox& box : boxes) box.send_to(boxes[0]);
    const std::string expected = boxes[0].describe();
    with_conflicts += mentions(expected, "conflict") ? 1 : 0;
    for (TestBox& box : boxes) {
      boxes[0].send_to(box);
      REQUIRE(box.describe() == expected);
    }

    std::vector<Revision> revisions = boxes[0].all_revisions();
    for (int repeats = 0; repeats < 10; ++repeats) revisions.push_back(Revision{random.pick(revisions)});
    for (int order = 0; order < 3; ++order) {
      random.shuffle(revisions);
      TestBox replay{"replay"};
      apply_in_groups(random, replay, revisions);
      REQUIRE(replay.describe() == expected);
      REQUIRE(replay.store().holdings().digest() == boxes[0].store().holdings().digest());
    }
  }
  CHECK(with_conflicts > 60);
}

}  // namespace xics::test
