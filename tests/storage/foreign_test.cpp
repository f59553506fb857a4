#include "storage/model/history.hpp"
#include "tests/support/checks.hpp"

namespace xics::test {
namespace {

struct Importing {
  TestBox post{"post"};
  TestBox unit{"unit"};
  Uuid id = Uuid::random();

  Imported stamped(TestBox& box, const char* name, Stamp stamp, const char* source = "県") {
    return box.import(parks, {source, quake, box.now}, {id, {{"name", name, stamp}}});
  }
  Imported listed(TestBox& box, Value name, Value note, std::optional<Stamp> date = {}) {
    return box.import(parks, {"町", date, box.now += 1000},
                      {id, {{"name", std::move(name)}, {"note", std::move(note)}}});
  }
  std::string name() { return post.feature(parks, id).text("name"); }
  std::size_t history_size() {
    const std::vector<Revision> revisions = post.store().read().revisions(parks, id);
    return history_of(revisions).size();
  }
};

}  // namespace

TEST_CASE_FIXTURE(Importing, "a file's own stamps decide, as a peer's would") {
  CHECK(stamped(post, "A", quake - 500) == Imported::created);
  CHECK(stamped(post, "A", quake - 500) == Imported::unchanged);
  post.patch(parks, id, {{"name", "B"}});
  CHECK(stamped(post, "A", quake - 500) == Imported::unchanged);
  CHECK(stamped(post, "older", quake - 100) == Imported::updated);
  CHECK(name() == "B");
  CHECK(post.conflicts(parks, id) == Texts{"name: B > older"});
  stamped(post, "newer", quake + 100);
  CHECK(post.conflicts(parks, id) == Texts{"name: newer > B"});
}

TEST_CASE_FIXTURE(Importing, "files from one source replace each other in any order, and two sources conflict") {
  stamped(post, "new", quake);
  stamped(post, "old", quake - 100);
  CHECK(name() == "new");
  CHECK(post.conflicts(parks, id).empty());
  stamped(post, "other", quake - 50, "消防");
  CHECK(post.conflicts(parks, id) == Texts{"name: new > other"});
}

TEST_CASE_FIXTURE(Importing, "one file imported on two nodes shows once, and does not undo an edit made between") {
  std::optional<Stamp> date;
  SUBCASE("with a date") { date = quake - 5000; }
  SUBCASE("without one") {}
  listed(post, "公園", "x", date);
  post.now += 1000;
  post.patch(parks, id, {{"name", "中央公園"}});
  unit.now += hour_ms;
  listed(unit, "公園", "x", date);
  post.meet(unit);
  CHECK(name() == "中央公園");
  CHECK(post.conflicts(parks, id).empty());
  CHECK(history_size() == 2);
  CHECK(post.describe() == unit.describe());
}

TEST_CASE_FIXTURE(Importing, "a newer list changes only what its source changed") {
  listed(post, "公園", "morning");
  post.patch(parks, id, {{"name", "noon"}});
  CHECK(listed(post, "公園", "morning") == Imported::unchanged);
  CHECK(listed(post, "公園", "evening") == Imported::updated);
  CHECK(name() == "noon");
  CHECK(post.conflicts(parks, id).empty());
  listed(post, "改名", "morning");
  CHECK(post.feature(parks, id).text("note") == "morning");
  CHECK(post.conflicts(parks, id) == Texts{"name: 改名 > noon"});
}

TEST_CASE_FIXTURE(Importing, "a foreign deletion conflicts only with what its row does not show") {
  stamped(post, "A", quake - 500);
  post.send_to(unit);
  unit.patch(parks, id, {{"note", "人がいる"}});
  const ForeignFeature deleted{id, {{"name", "A", quake - 500}, {"time_to", format_time(quake + 900), quake + 900}}};
  for (TestBox* box : {&post, &unit}) box->import(parks, {"県", quake, quake}, deleted);
  CHECK(post.feature(parks, id).deleted());
  CHECK(post.conflicts(parks, id).empty());
  CHECK(unit.conflicts(parks, id).size() == 1);
}

}  // namespace xics::test
