#include <nlohmann/json.hpp>
#include <set>

#include "storage/base/json.hpp"
#include "storage/model/holdings.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random.hpp"

namespace xics::test {

TEST_CASE("times are read with their zone, and in the node's zone without one") {
  CHECK(parse_rfc3339("2026-03-11T14:46:00+09:00") == quake);
  CHECK(parse_rfc3339("2026-03-11T05:46:00.1239Z") == quake + 123);
  CHECK(parse_time("2026/3/11 14:46", japan_offset) == quake);
  CHECK(parse_time("2026-03-11T014:46:00", japan_offset) == quake);
  CHECK(format_stamp(quake + 7) == "2026-03-11T05:46:00.007Z");
  CHECK(format_stamp(-1) == "1969-12-31T23:59:59.999Z");
  CHECK(format_time(quake) == "2026-03-11T05:46:00Z");
  for (const char* wrong :
       {"2026-03-11T05:46:00", "2026-02-30T00:00:00Z", "2026-03-11T24:00:00Z", "2026-03-11T05:46:00Zx", ""})
    CHECK_MESSAGE(!parse_rfc3339(wrong), wrong);
}

TEST_CASE("a UUID survives text in either case, and a derived one depends on both of its parts") {
  const Uuid id = *Uuid::parse("F9410CB6-30C2-4907-9435-3959DAA92D8E");
  CHECK(id.text() == "f9410cb6-30c2-4907-9435-3959daa92d8e");
  CHECK(!Uuid::parse("734cbc67-8f3d-e3cb-720d-4bb23ab9ac0z"));
  CHECK(Uuid::derived("ab", "c") == Uuid::derived("ab", "c"));
  CHECK(Uuid::derived("ab", "c") != Uuid::derived("a", "bc"));
}

TEST_CASE("labels match across width and case, and text in a message cannot drive a terminal") {
  CHECK(label_key("ＵＴＭ ") == label_key("utm"));
  CHECK(label_key("施設名称（かな）") == label_key("施設名称(かな)"));
  CHECK(shown("a\x1B[2J\xFF") == "\"a?[2J?\"");
  CHECK(display_width("指揮所1") == 7);
  CHECK_REFUSED("control characters", check_name("a\nb", "a name"));
}

TEST_CASE("bytes that end early or claim too much are refused before anything is allocated") {
  CHECK_REFUSED("ends early", ByteReader{ByteWriter{}.number(1ULL << 40).bytes()}.text());
  CHECK_REFUSED("longer than 64 bits", ByteReader{std::string(11, '\xFF')}.number());
  for (const std::int64_t number : {std::int64_t{0}, std::int64_t{-1}, INT64_MIN, INT64_MAX})
    CHECK(ByteReader{ByteWriter{}.signed_number(number).bytes()}.signed_number() == number);
}

TEST_CASE("MGRS is the square of a real file") { CHECK(mgrs_of({140.92244, 38.26276}) == "54SVH93213497"); }

TEST_CASE("a geometry that breaks a rule is refused with the rule") {
  CHECK_REFUSED("latitude 140.9 is outside -90 to 90; longitude comes first", point_at(38.2, 140.9));
  CHECK_REFUSED("longitude 181", point_at(181, 0));
  CHECK_REFUSED("two positions", Geometry{Shape{ShapeType::line, {{{{1, 2}}}}}});
  CHECK_REFUSED("end where it begins", Geometry{Shape{ShapeType::polygon, {{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}}}}});
}

TEST_CASE("a box touches a line that crosses it and a polygon around it, but not a hole") {
  const Shape ring{ShapeType::polygon,
                   {{{{0, 0}, {9, 0}, {9, 9}, {0, 9}, {0, 0}}, {{3, 3}, {6, 3}, {6, 6}, {3, 6}, {3, 3}}}}};
  CHECK(ring.touches({1, 1, 2, 2}));
  CHECK(!ring.touches({4, 4, 5, 5}));
  const Shape line{ShapeType::line, {{{{0, 0}, {10, 10}}}}};
  CHECK(line.touches({4, 4, 5, 5}));
  CHECK(!line.touches({6, 1, 8, 3}));
}

TEST_CASE("ranges behave as sets of numbers") {
  Random random{1};
  for (int round = 0; round < 300; ++round) {
    std::array<Ranges, 2> ranges;
    std::array<std::set<Seq>, 2> sets;
    for (int count = 0; count < 16; ++count) {
      const Seq first = 1 + random.below(60);
      const Seq last = first + random.below(5);
      ranges[count % 2].add({first, last});
      for (Seq seq = first; seq <= last; ++seq) sets[count % 2].insert(seq);
    }
    const Ranges left = ranges[0].minus(ranges[1]);
    const Ranges both = ranges[0].common(ranges[1]);
    for (Seq seq = 1; seq < 70; ++seq) {
      REQUIRE(left.contains(seq) == (sets[0].contains(seq) && !sets[1].contains(seq)));
      REQUIRE(both.contains(seq) == (sets[0].contains(seq) && sets[1].contains(seq)));
    }
    ByteWriter out;
    ranges[0].write_to(out);
    ByteReader in{out.bytes()};
    REQUIRE(Ranges::read_from(in) == ranges[0]);
    REQUIRE(ranges[0].count() == sets[0].size());
  }
}

TEST_CASE("the digest depends on which revisions are held, not on their order or on files") {
  const WriterId writer{7, 1};
  Holdings forward;
  Holdings backward;
  for (Seq seq = 1; seq <= 5; ++seq) {
    forward.add(IdSet::of_one({writer, seq}));
    backward.add(IdSet::of_one({writer, 6 - seq}));
  }
  CHECK(forward.digest() == backward.digest());
  forward.add(IdSet::of_one({writer.on(Track::originals), 1}));
  CHECK(forward.revisions_digest() == backward.revisions_digest());
  CHECK(forward.digest() != backward.digest());
  backward.remove(IdSet::of_one({writer, 3}));
  CHECK(forward.revisions_digest() != backward.revisions_digest());
}

TEST_CASE("JSON that was saved in another encoding is refused for that reason") {
  for (const std::string& text : {std::string{"{\"a\": \"\x8B\x8B\"}"}, std::string{"\xFF\xFE{\0}\0", 6}})
    CHECK(mentions(error_of([&] { parse_json(text, "a file"); }), "not UTF-8"));
}

}  // namespace xics::test
