#include "tests/support/rot.hpp"

#include "storage/base/checksum.hpp"
#include "storage/base/error.hpp"
#include "storage/db/connection.hpp"
#include "storage/repair/check.hpp"
#include "storage/repair/salvage.hpp"
#include "storage/repair/scrub.hpp"
#include "tests/support/checks.hpp"

namespace xics::test {
namespace {

// A case that was made and then edited twice, on a box and its peer.
struct Rotting {
  TestBox box{"box"};
  TestBox peer{"peer"};
  Random random{1};
  Uuid id =
      box.create(rescues, rescue_case({{"phone", "090-1234-5678"}, {"victims", 1}, {"geometry", point_at(140, 38)}}));
  Feature good;

  Rotting() {
    for (const int victims : {2, 3}) {
      box.now += minute_ms;
      good = box.patch(rescues, id, {{"victims", victims}});
    }
    box.send_to(peer);
  }
  RevisionId revision(std::size_t index) { return box.store().read().revisions(rescues, id).at(index).id(); }
  void execute(const std::string& sql) const {
    Database{Store::database_file(box.folder.path), Database::Access::write}.execute(sql);
  }
  DamageRecord record() { return box.store().read().damage_record(); }
};

}  // namespace

TEST_CASE("any one flipped bit is undone, and no two are taken for one") {
  const std::string written = Random{1}.bytes(40);
  const auto flipped = [](std::string bytes, std::size_t bit) {
    bytes[bit / 8] = static_cast<char>(static_cast<unsigned char>(bytes[bit / 8]) ^ (1U << (bit % 8)));
    return bytes;
  };
  int wrong = 0;
  for (std::size_t first = 0; first < 8 * written.size(); ++first) {
    std::string once = flipped(written, first);
    for (std::size_t second = 0; second < first; ++second)
      if (std::string twice = flipped(once, second); undo_flipped_bit(twice, checksum_of(written))) ++wrong;
    if (!undo_flipped_bit(once, checksum_of(written)) || once != written) ++wrong;
  }
  CHECK(wrong == 0);
}

TEST_CASE_FIXTURE(Rotting, "a flipped bit in a revision or a row is never shown, and is mended with no peer") {
  for (std::size_t round = 0; round < 30; ++round) {
    REQUIRE((round % 2 == 0 ? flip_bits_in_revision(box, revision(round % 3), random, 1)
                            : flip_bit_in_row(box, rescues, id, random)));
    CHECK((box.feature(rescues, id) == good));
    CHECK(box.store().read().count(
              rescues, {.box = Box{139, 37, 141, 39}, .also = [&](const Feature& each) { return each == good; }}) == 1);
    CHECK(mentions(error_of([&] { box.describe(); }), id.text()));
    heal(box.store());
    CHECK((box.describe() == peer.describe()));
  }
  CHECK(record().revisions == 15);
  CHECK(record().rows == 15);
  CHECK(record().given_up.empty());
}

TEST_CASE("whichever revision is lost, the values stay, reach a new box, and raise no conflict when it is back") {
  for (std::size_t index = 0; index < 3; ++index)
    for (const bool edited_first : {false, true}) {
      Rotting scene;
      auto& [box, peer, random, id, good] = scene;
      const RevisionId lost = scene.revision(index);
      REQUIRE(flip_bits_in_revision(box, lost, random, 2));
      // A deletion and its undoing merge the whole history.
      if (edited_first) {
        box.remove(rescues, id);
        box.undelete(rescues, id);
      }
      heal(box.store());
      CHECK(!box.store().holdings().contains(lost));
      TestBox fresh{"fresh"};
      box.send_to(fresh);
      for (const Cell& each : good.cells) CHECK((*fresh.feature(rescues, id).find(each.name) == each));
      CHECK(fresh.conflicts(rescues, id).empty());

      box.now += minute_ms;
      box.patch(rescues, id, {{"victims", 4}});
      CHECK(!box.store().holdings().contains(lost));
      box.meet(peer);
      CHECK(box.store().holdings().contains(lost));
      CHECK((box.describe() == peer.describe()));
      CHECK(peer.feature(rescues, id).value("victims").same_as(4));
      CHECK(peer.conflicts(rescues, id).empty());
    }
}

TEST_CASE_FIXTURE(Rotting, "a damaged revision holds up no other, also before it is mended") {
  const Uuid other = box.create(rescues, rescue_case());
  execute("UPDATE xics_revisions SET uuid = x'00', previous = 77 WHERE key % 16 = 2");
  TestBox fresh{"fresh"};
  box.send_to(fresh);
  CHECK(fresh.all_revisions().size() == 3);
  CHECK(!fresh.feature(rescues, other).cells.empty());
  CHECK(box.store().mend());
  box.meet(peer);
  CHECK((box.describe() == peer.describe()));
}

TEST_CASE_FIXTURE(Rotting, "a feature stays deleted when its deletion is lost") {
  box.now += minute_ms;
  box.remove(rescues, id);
  box.send_to(peer);
  REQUIRE(flip_bits_in_revision(box, revision(3), random, 2));
  heal(box.store());
  CHECK(box.feature(rescues, id).deleted());
  box.meet(peer);
  CHECK((box.describe() == peer.describe()));
  CHECK(box.conflicts(rescues, id).empty());
}

TEST_CASE_FIXTURE(Rotting, "an edit that a lost deletion had not seen stays listed against it") {
  box.send_to(peer);
  box.now += minute_ms;
  box.remove(rescues, id);
  const Value deleted_at = box.feature(rescues, id).value(cell::deleted);
  peer.now = box.now + minute_ms;
  peer.patch(rescues, id, {{"note", "声あり"}});
  box.meet(peer);
  REQUIRE(flip_bits_in_revision(box, revision(3), random, 2));
  heal(box.store());
  box.meet(peer);
  CHECK(box.feature(rescues, id).value(cell::deleted) == deleted_at);
  CHECK(peer.conflicts(rescues, id).size() == 1);
}

TEST_CASE_FIXTURE(Rotting, "a feature with nothing sound left is dropped, and comes back from a peer") {
  execute("UPDATE xics_revisions SET body = x'0000'; DELETE FROM live_search_rescue");
  heal(box.store());
  CHECK(box.describe().empty());
  peer.send_to(box);
  CHECK((box.describe() == peer.describe()));
}

TEST_CASE_FIXTURE(Rotting, "an attachment outlives the revision that added it, and a damaged file is no longer held") {
  const Attachment photo = box.attach(rescues, id, "a.jpg", "the photo");
  REQUIRE(flip_bits_in_revision(box, revision(3), random, 2));
  heal(box.store());
  CHECK(attachments_of(box.feature(rescues, id)).size() == 1);
  CHECK(box.store().holdings().count(Track::originals) == 1);
  REQUIRE(flip_bit_in_file(box, photo.original.sha256, random));
  heal(box.store());
  CHECK(!box.store().blobs().has(photo.original.sha256));
  CHECK(box.store().holdings().count(Track::originals) == 0);
  CHECK(record().files == 1);
  CHECK(error_of([&] { box.describe(); }) == "no error");
}

TEST_CASE_FIXTURE(Rotting, "damage to what gives revisions their meaning calls for a rebuild, which takes none of it") {
  SUBCASE("a bit of a field's name") { execute("UPDATE xics_fields SET name = 'phond' WHERE name = 'phone'"); }
  SUBCASE("a bit of a writer") { execute("UPDATE xics_writers SET node_name = 'boz'"); }
  SUBCASE("a bit of a layer's mode") { execute("UPDATE xics_layers SET mode = 1"); }
  SUBCASE("a feature's latest revision") { execute("UPDATE xics_features SET last_revision = last_revision - 1"); }
  SUBCASE("the holdings") { execute("DELETE FROM xics_holdings"); }
  SUBCASE("a whole field") { execute("UPDATE xics_fields SET name = 'other' WHERE name = 'phone'"); }
  heal(box.store());
  CHECK(!box.store().damage().pending().structure.empty());
  box.close();
  TestBox rebuilt{"box", 2};
  CHECK(salvage(Store::database_file(box.folder.path), rebuilt.store()) == 3);
  peer.send_to(rebuilt);
  CHECK((rebuilt.describe() == peer.describe()));
}

TEST_CASE_FIXTURE(Rotting, "the upgrade gives a row the times that its revisions vouch for") {
  box.store().write([&](Transaction& transaction) {
    Slot slot = transaction.open(rescues, id);
    transaction.record(slot,
                       {.time = box.now, .author = "a", .cells = {{"note", "x", box.now + day_ms}}, .vouched = true});
  });
  const Feature vouched = box.feature(rescues, id);
  REQUIRE(vouched.find("note")->ahead == day_ms);
  box.close();
  {
    Feature as_released = vouched;
    for (Cell& each : as_released.cells) each.ahead = 0;
    Connection connection{Store::database_file(box.folder.path), Database::Access::write};
    connection.find_table(rescues)->write(1, as_released);
  }
  for (const char* table : {"layers", "fields", "features", "writers", "revisions", "holdings", "files"})
    execute(fmt::format("ALTER TABLE xics_{} DROP COLUMN checksum", table));
  execute(
      "ALTER TABLE xics_nodes DROP COLUMN era; ALTER TABLE xics_nodes DROP COLUMN regressed; PRAGMA user_version = 1;"
      "UPDATE live_search_rescue SET _stamps = substr(_stamps, 1, length(_stamps) - 4)");
  box.open(2);
  CHECK((box.feature(rescues, id) == vouched));
  CHECK(record().count() == 0);
}

TEST_CASE("our schema fits the first page, where salvage needs it") {
  const TestBox box{"box"};
  Database database{Store::database_file(box.folder.path), Database::Access::read};
  CHECK(database.integer("SELECT count(*) FROM dbstat WHERE name IN ('sqlite_schema', 'sqlite_master')") == 1);
}

TEST_CASE_FIXTURE(Rotting, "a pass over a sound store takes small steps and writes nothing") {
  box.store().write([&](Transaction& transaction) {
    for (int count = 0; count < 1200; ++count)
      create_feature(transaction, box.edit(parks, random.value<Uuid>(), {{"geometry", point_at(140, 38)}}));
  });
  const std::string log = Store::database_file(box.folder.path).string() + "-wal";
  const std::string before = read_file(log);
  Scrub scrub{box.store(), 1800, 0};
  int steps = 1;
  for (; scrub.step(); ++steps) CHECK(!box.store().mend());
  // The layout, three of features, the totals and the files.
  CHECK(steps == 6);
  CHECK(box.store().damage().pending().structure.empty());
  CHECK((read_file(log) == before));
}

}  // namespace xics::test
