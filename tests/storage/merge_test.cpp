#include "storage/model/merge.hpp"

#include "storage/model/history.hpp"
#include "tests/support/checks.hpp"

namespace xics::test {
namespace {

// Two boxes that share one rescue case, and are then apart.
struct Apart {
  TestBox post{"post"};
  TestBox unit{"unit"};
  Uuid id = post.create(rescues, rescue_case({{"victims", 1}, {"geometry", point_at(140, 38)}}));

  Apart() {
    post.send_to(unit);
    post.now += 1000;
    unit.now += 2000;
  }
  // What both then show.
  Feature meet() {
    post.meet(unit);
    CHECK(post.describe() == unit.describe());
    return post.feature(rescues, id);
  }
  Texts conflicts() { return post.conflicts(rescues, id); }
};

}  // namespace

TEST_CASE_FIXTURE(Apart, "edits made apart to different attributes both survive, with no conflict") {
  post.patch(rescues, id, {{"victims", 3}});
  unit.patch(rescues, id, {{"note", "声あり"}});
  const Feature merged = meet();
  CHECK(merged.value("victims") == Value{3});
  CHECK(merged.text("note") == "声あり");
  CHECK(merged.text("author") == "unit");
  CHECK(conflicts().empty());
}

TEST_CASE_FIXTURE(Apart,
                  "of edits to one attribute the later wins, the other is listed, and writing again settles it") {
  post.patch(rescues, id, {{"victims", 3}});
  unit.patch(rescues, id, {{"victims", 0}});
  CHECK(meet().value("victims") == Value{0});
  CHECK(conflicts() == Texts{"victims: 0 > 3"});
  post.patch(rescues, id, {{"victims", 0}});
  meet();
  CHECK(unit.conflicts(rescues, id).empty());
}

TEST_CASE_FIXTURE(Apart, "equal stamps fall to the greater value") {
  unit.now = post.now;
  post.patch(rescues, id, {{"note", "b"}});
  unit.patch(rescues, id, {{"note", "a"}});
  CHECK(meet().text("note") == "b");
  CHECK(conflicts() == Texts{"note: b > a"});
}

TEST_CASE_FIXTURE(Apart, "the same value written apart is no conflict, nor is a loser that its own node had replaced") {
  post.patch(rescues, id, {{"victims", 7}});
  post.patch(rescues, id, {{"victims", 2}});
  unit.patch(rescues, id, {{"victims", 2}});
  meet();
  CHECK(conflicts().empty());
}

TEST_CASE_FIXTURE(Apart, "an edit made after seeing a value beats it, and a wrong clock spoils only what it wrote") {
  unit.now += 3650 * day_ms;
  unit.patch(rescues, id, {{"victims", 9}});
  meet();
  post.patch(rescues, id, {{"victims", 4}, {"note", "確認"}});
  const Feature merged = meet();
  CHECK(merged.value("victims") == Value{4});
  CHECK(merged.find("note")->stamp == post.now);
  const std::vector<Revision> revisions = unit.store().read().revisions(rescues, id);
  CHECK(history_of(revisions).back()->author == "post");
}

TEST_CASE_FIXTURE(Apart, "an edit concurrent with a deletion is a conflict, whichever is later") {
  SUBCASE("the edit is later") {}
  SUBCASE("the deletion is later") { post.now += 5000; }
  post.remove(rescues, id);
  unit.patch(rescues, id, {{"victims", 2}});
  CHECK(meet().deleted());
  REQUIRE(conflicts().size() == 1);
  CHECK(conflicts()[0].starts_with("time_to"));
  unit.undelete(rescues, id);
  CHECK(meet().value("victims") == Value{2});
  CHECK(conflicts().empty());
}

TEST_CASE_FIXTURE(Apart, "deleting again confirms a contested deletion, and two deletions do not conflict") {
  post.remove(rescues, id);
  unit.patch(rescues, id, {{"victims", 2}});
  meet();
  post.remove(rescues, id);
  unit.remove(rescues, id);
  CHECK(meet().deleted());
  CHECK(conflicts().empty());
  CHECK_REFUSED("has been deleted", post.remove(rescues, id));
}

TEST_CASE_FIXTURE(Apart, "moves made apart conflict on the geometry alone, and the coordinates follow the winner") {
  post.patch(rescues, id, {{"geometry", point_at(141, 39)}});
  unit.patch(rescues, id, {{"geometry", point_at(140.92244, 38.26276)}});
  const Feature merged = meet();
  CHECK(merged.text("mgrs") == "54SVH93213497");
  CHECK(merged.text("lonlat") == "(140.92244,38.26276)");
  REQUIRE(conflicts().size() == 1);
  CHECK(conflicts()[0].starts_with("geometry"));
}

TEST_CASE_FIXTURE(Apart, "two photos added apart both survive") {
  post.attach(rescues, id, "a.jpg", "one");
  unit.attach(rescues, id, "a.jpg", "two");
  CHECK(attachments_of(meet()).size() == 2);
  CHECK(conflicts().empty());
}

TEST_CASE_FIXTURE(Apart, "a form left open does not silently undo a newer edit, and sending it twice writes once") {
  Edit form = post.edit(rescues, id, {{"victims", 0}});
  form.base = {{{"victims", {post.feature(rescues, id).find("victims")->version()}}}};
  form.actor.now += 5000;
  post.patch(rescues, id, {{"victims", 5}});
  post.write(&patch_feature, form);
  post.write(&patch_feature, form);
  CHECK(conflicts() == Texts{"victims: 0 > 5"});
  CHECK(post.all_revisions().size() == 3);
}

TEST_CASE_FIXTURE(Apart, "the past shows each value, and the feature before and after its deletion") {
  post.patch(rescues, id, {{"victims", 3}});
  post.now += 1000;
  post.remove(rescues, id);
  const auto count_at = [&](Stamp at) { return post.store().read().count(rescues, {.at = at}); };
  CHECK(post.feature(rescues, id, quake - 1).cells.empty());
  CHECK(post.feature(rescues, id, quake + 999).value("victims") == Value{1});
  CHECK(post.feature(rescues, id, quake + 1000).value("victims") == Value{3});
  CHECK(count_at(quake - 1) == 0);
  CHECK(count_at(quake + 1999) == 1);
  CHECK(count_at(quake + 2000) == 0);
}

TEST_CASE("the present goes by stamps, as on a released box, and the past by when a cell was made") {
  const Stamp ahead = quake + 3650 * day_ms;
  const auto writer = std::make_shared<const Writer>();
  const std::vector<Revision> revisions{
      {.writer = writer, .seq = 1, .time = quake, .cells = {{"note", "earlier", ahead + 1}}, .vouched = true},
      {.writer = writer, .seq = 2, .time = quake + 1, .cells = {{"note", "later", ahead}}, .vouched = true}};
  CHECK(Merge{revisions}.feature().text("note") == "earlier");
  CHECK(Merge{revisions, quake + 1}.feature().text("note") == "later");
}

}  // namespace xics::test
