#include <cmath>

#include "storage/view/search.hpp"
#include "storage/view/views.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random.hpp"

namespace xics::test {
namespace {

using Test = Filter::Condition::Test;

Value line_through(Shape::Ring ring) { return Geometry{Shape{ShapeType::line, {{std::move(ring)}}}}; }

Shape::Ring square_around(Position centre, double half) {
  const auto [lon, lat] = centre;
  return {{lon - half, lat - half},
          {lon + half, lat - half},
          {lon + half, lat + half},
          {lon - half, lat + half},
          {lon - half, lat - half}};
}

Texts addresses_in(const Listing& listing) {
  Texts addresses;
  for (const Feature& feature : listing.features) addresses.push_back(feature.text("address"));
  return addresses;
}

ListRequest by_address(Filter filter = {}) {
  return {{{rescues}, std::move(filter), "status"}, {}, "address", false, 1000};
}

}  // namespace

TEST_CASE("search ignores width, case, the kind of kana and the kind of dash, but not voicing") {
  CHECK(search_key("ﾓﾐｼﾞ台 １ー１") == search_key("もみじ台1-1"));
  CHECK(search_key("モミシ\u3099台1−1") == search_key("もみじ台1-1"));
  CHECK(search_key("ＪＲ霞ヶ関") == search_key("jr霞ケ関"));
  CHECK(search_key("もみし") != search_key("もみじ"));
  CHECK(search_terms(" 港町　ミナト ") == Texts{"港町", "みなと"});
}

TEST_CASE("an area takes in what crosses it, lies in it or surrounds it, and its buffer is in metres") {
  const Position centre{141, 38};
  const Area ring{{ShapeType::polygon, {{square_around(centre, 0.1), square_around(centre, 0.05)}}}, 0};
  CHECK(ring.meets(Shape::point({141.07, 38})));
  CHECK_FALSE(ring.meets(Shape::point(centre)));
  CHECK(ring.meets({ShapeType::line, {{{{140, 38}, {142, 38}}}}}));
  CHECK(ring.meets({ShapeType::polygon, {{square_around(centre, 1)}}}));
  CHECK_FALSE(ring.meets({ShapeType::polygon, {{square_around(centre, 0.01)}}}));
  for (const Position other : {Position{141.2, 38}, Position{141, 38.2}, Position{140.7, 37.7}}) {
    const double metres = metres_between(centre, other);
    CHECK(Area{Shape::point(centre), 1.01 * metres}.meets(Shape::point(other)));
    CHECK_FALSE(Area{Shape::point(centre), 0.99 * metres}.meets(Shape::point(other)));
  }
  const Shape road{ShapeType::line, {{{{140, 38}, {142, 38}}}}};
  CHECK(Area{road, 120}.meets(Shape::point({141, 38.001})));
  CHECK_FALSE(Area{road, 100}.meets(Shape::point({141, 38.001})));
}

TEST_CASE("a list keeps what has no place, counts what is outside, and totals beyond its page") {
  TestBox box{"post"};
  box.create(rescues, rescue_case({{"address", "a"}, {"victims", 10}, {"geometry", point_at(141, 38)}}));
  box.create(rescues, rescue_case({{"address", "b"}, {"victims", 9}}));
  box.create(rescues, rescue_case({{"address", "c"}, {"geometry", line_through({{140, 38}, {142, 38}})}}));
  // Its bounds cover the box, but it passes by.
  box.create(
      rescues,
      rescue_case({{"address", "d"}, {"victims", 100}, {"geometry", line_through({{140, 37}, {142, 37}, {142, 39}})}}));
  Views views{box.store()};
  ListRequest request = by_address();
  request.box = Box{140.9, 37.9, 141.1, 38.1};
  request.sort = "victims";
  CHECK(addresses_in(views.list(request)) == Texts{"b", "a", "c"});
  request.descending = true;
  CHECK(addresses_in(views.list(request)) == Texts{"a", "b", "c"});
  request.limit = 1;
  const Listing page = views.list(request);
  CHECK(page.features.size() == 1);
  CHECK(page.matched == 3);
  CHECK(page.outside == 1);
  CHECK(page.totals == std::map<std::string, double>{{"victims", 19}});

  const auto where = [&](Test test, Value value) {
    return addresses_in(views.list(by_address({.conditions = {{"victims", test, std::move(value)}}})));
  };
  CHECK(where(Test::at_least, 10) == Texts{"a", "d"});
  CHECK(where(Test::at_most, 9.5) == Texts{"b"});
  CHECK(where(Test::equal, {}) == Texts{"c"});
  CHECK(where(Test::not_equal, 10) == Texts{"b", "c", "d"});
}

TEST_CASE("an index that follows edits from here and from a peer lists what a new one does") {
  TestBox post{"post"};
  TestBox unit{"unit"};
  Views following{post.store()};
  Random random{4};
  std::vector<Uuid> ids;
  for (int step = 0; step < 150; ++step) {
    CAPTURE(step);
    TestBox& box = random.below(2) == 0 ? post : unit;
    box.now = quake + step * second_ms;
    const Values values{{"address", fmt::format("{} {}", step % 2 == 0 ? "ミナト" : "山手", step)}, {"victims", step}};
    const Uuid id = ids.empty() ? Uuid{} : ids[random.below(ids.size())];
    const Feature held = box.feature(rescues, id);
    if (held.cells.empty() || random.below(4) == 0)
      ids.push_back(box.create(rescues, rescue_case(values)));
    else if (held.deleted())
      box.undelete(rescues, id);
    else if (random.below(3) == 0)
      box.remove(rescues, id);
    else
      box.patch(rescues, id, values);
    if (random.below(5) == 0) post.meet(unit);

    for (const LayerIndex::Scope& scope :
         {LayerIndex::Scope{rescues}, {rescues, {}, true}, {rescues, quake + minute_ms}}) {
      ListRequest request = by_address({.search_terms = search_terms(step % 3 == 0 ? "みなと" : "")});
      request.view.scope = scope;
      const Listing got = following.list(request);
      const Listing wanted = Views{post.store()}.list(request);
      REQUIRE(addresses_in(got) == addresses_in(wanted));
      REQUIRE(got.totals == wanted.totals);
    }
  }
  CHECK(following.list(by_address()).matched == post.store().read().count(rescues, {}));
}

TEST_CASE("the past still has a feature whose deletion is the only change since") {
  TestBox box{"post"};
  box.create(rescues, rescue_case({{"address", "a"}}));
  const Uuid gone = box.create(rescues, rescue_case({{"address", "b"}}));
  box.now = quake + hour_ms;
  box.remove(rescues, gone);
  Views views{box.store()};
  const auto at = [&](Stamp time) {
    ListRequest request = by_address();
    request.view.scope.at = time;
    return addresses_in(views.list(request));
  };
  CHECK(at(quake - 1).empty());
  CHECK(at(quake + minute_ms) == Texts{"a", "b"});
  CHECK(at(quake + hour_ms) == Texts{"a"});
}

TEST_CASE("clusters account for every feature and every status, and never swallow a large area") {
  TestBox box{"post"};
  for (int i = 0; i < 400; ++i) box.create(rescues, rescue_case({{"geometry", point_at(141 + i * 0.001, 38)}}));
  const Uuid done = box.create(rescues, rescue_case({{"geometry", point_at(141.2, 38)}}));
  box.patch(rescues, done, {{"status", "活動完了"}});
  const Uuid large = box.create(
      rescues, rescue_case({{"geometry", Geometry{Shape{ShapeType::polygon, {{square_around({141.2, 38}, 0.3)}}}}}}));
  Views views{box.store()};
  const ViewRequest request{{rescues}, {}, "status"};

  const Picture far = views.picture(request, {139, 36, 143, 40}, 9);
  REQUIRE(far.features.size() == 1);
  CHECK(far.features[0].id == large);
  std::uint64_t clustered = 0;
  std::uint64_t finished = 0;
  for (Cluster cluster : far.clusters) {
    clustered += cluster.count;
    finished += cluster.statuses["活動完了"];
  }
  CHECK(far.clusters.size() <= 3);
  CHECK(clustered == 401);
  CHECK(finished == 1);

  const Picture near = views.picture(request, {140.9995, 37.9, 141.0995, 38.1}, 13);
  CHECK(near.clusters.empty());
  CHECK(near.features.size() == 101);
}

TEST_CASE("a thinned shape is still a valid one") {
  Shape::Ring ring;
  for (int i = 0; i <= 100; ++i)
    ring.push_back({141 + 0.01 * std::sin(i % 100 * 0.0628), 38 + 0.01 * std::cos(i % 100 * 0.0628)});
  const Shape circle{ShapeType::polygon, {{ring}}};
  CHECK(Geometry{thinned(circle, 360)}.shape().parts[0][0].size() == 4);
  CHECK(thinned(circle, 0.002).parts[0][0].size() < 40);
  CHECK(thinned(circle, 0).parts[0][0] == ring);
}

}  // namespace xics::test
