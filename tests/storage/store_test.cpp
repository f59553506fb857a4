#include <thread>

#include "storage/db/sqlite.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random.hpp"

namespace xics::test {

TEST_CASE("a job that throws leaves nothing, not even its table or its sequence numbers") {
  TestBox box{"box"};
  CHECK_REFUSED("stop", box.store().write([&](Transaction& transaction) {
    create_feature(transaction, box.edit(parks, Uuid::random(), {{"name", "x"}}));
    fail(Errc::invalid, "stop");
  }));
  CHECK(box.store().read().layers().empty());
  box.create(parks, {{"name", "y"}});
  CHECK(box.all_revisions().at(0).seq == 1);
  CHECK(mentions(box.describe(), "\"y\""));
}

TEST_CASE("jobs that share a commit succeed and fail on their own") {
  TestBox box{"box"};
  std::atomic<int> refused = 0;
  {
    std::vector<std::jthread> clients;
    clients.reserve(8);
    for (int client = 0; client < 8; ++client)
      clients.emplace_back([&] {
        for (int edit = 0; edit < 50; ++edit)
          refused += error_of([&] {
                       box.store().write([&](Transaction& transaction) {
                         create_feature(transaction, box.edit(edit % 2 == 0 ? parks : alerts, Uuid::random(),
                                                              {{edit % 2 == 0 ? "name" : "message", "x"}}));
                         if (edit % 5 == 0) fail(Errc::invalid, "stop");
                       });
                     }) == "stop"
                         ? 1
                         : 0;
      });
  }
  CHECK(refused == 80);
  CHECK(box.all_revisions().size() == 320);
  const std::string before = box.describe();
  box.open(2);
  CHECK(box.describe() == before);
}

TEST_CASE("a snapshot does not see what is written after it, and live does not see drill") {
  TestBox box{"box"};
  box.create(parks, {{"name", "x"}});
  Snapshot before = box.store().read();
  box.create(parks, {{"name", "y"}});
  box.create({Mode::drill, parks.id}, {{"name", "z"}});
  CHECK(before.count(parks, {}) == 1);
  CHECK(box.store().read().count(parks, {}) == 2);
}

TEST_CASE("the index and the columns answer a query as reading every feature would") {
  TestBox box{"box"};
  Random random{3};
  const auto degrees = [&] { return static_cast<double>(random.below(100)) / 10; };
  for (int count = 0; count < 200; ++count) {
    const Shape line{ShapeType::multi_line,
                     {{{{degrees(), degrees()}, {degrees(), degrees()}}}, {{{-179, 0}, {-178, degrees()}}}}};
    const Value place = count % 3 == 0    ? Value{Geometry{line}}
                        : count % 10 == 1 ? Value{}
                                          : point_at(degrees(), degrees());
    const Uuid id = box.create(rescues, rescue_case({{"geometry", place}, {"victims", count % 4}}));
    if (count % 7 == 0) box.remove(rescues, id);
  }
  Snapshot snapshot = box.store().read();
  const auto ids_of = [&](const Query& query) {
    Texts ids;
    snapshot.scan(rescues, query, [&](Feature&& feature) { return !ids.emplace_back(feature.id.text()).empty(); });
    return ids;
  };
  for (int round = 0; round < 30; ++round) {
    Query query;
    if (const double west = degrees(), south = degrees(); round % 5 != 0)
      query.box = {west, south, west + 2, south + 2};
    if (round % 2 == 0) query.equal = {{"victims", 2}};
    if (round % 3 == 0) query.after = random.value<Uuid>();
    const Texts fast = ids_of(query);
    CHECK(snapshot.count(rescues, query) == fast.size());
    query.also = [](const Feature&) { return true; };
    CHECK(fast == ids_of(query));
  }
  CHECK(snapshot.count(rescues, {.box = Box{170, -1, -170, 1}}) == 57);
  CHECK(snapshot.count(rescues, {.show = Query::Show::deleted}) == 29);
}

TEST_CASE("rows loaded into the spatial index in bulk are found, and SQLite can go on changing the tree") {
  TestBox box{"box"};
  Random random{4};
  const auto somewhere = [&] {
    return point_at(130 + static_cast<double>(random.below(100'000)) / 1e4,
                    30 + static_cast<double>(random.below(100'000)) / 1e4);
  };
  std::vector<Uuid> ids;
  for (const int count : {20, 3000, 10, 500, 2500})
    box.store().write([&](Transaction& transaction) {
      for (int index = 0; index < count; ++index) {
        ids.push_back(random.value<Uuid>());
        create_feature(transaction, box.edit(parks, ids.back(), {{"geometry", somewhere()}}));
      }
      random.shuffle(ids);
      for (int index = 0; index < count / 10; ++index, ids.pop_back()) {
        patch_feature(transaction, box.edit(parks, ids[index], {{"geometry", somewhere()}}));
        delete_feature(transaction, box.edit(parks, ids.back()));
      }
    });
  Database database{Store::database_file(box.folder.path), Database::Access::read};
  CHECK(database.integer("SELECT rtreecheck('idx_live_muni_park_geometry') = 'ok'") == 1);
  CHECK(database.integer("SELECT rtreedepth(data) FROM idx_live_muni_park_geometry_node WHERE nodeno = 1") == 2);
  Snapshot snapshot = box.store().read();
  for (int round = 0; round < 5; ++round) {
    // Its edge lies exactly on a feature, which rounding to floats must not lose.
    const Position corner = snapshot.find(parks, random.pick(ids))->geometry()->bounds().centre();
    const Box area{corner.lon, corner.lat, corner.lon + 1, corner.lat + 1};
    CHECK(snapshot.count(parks, {.box = area}) ==
          snapshot.count(parks, {.box = area, .also = [](const Feature&) { return true; }}));
  }
  CHECK(snapshot.count(parks, {.box = Box{-180, -90, 180, 90}}) == ids.size());
}

TEST_CASE("a database from a newer version is refused and left alone") {
  TestBox box{"box"};
  box.close();
  Database{Store::database_file(box.folder.path), Database::Access::write}.execute("PRAGMA user_version = 99");
  CHECK_REFUSED("newer xics", box.open(2));
}

TEST_CASE("a file is taken in parts from anywhere, and only under its right hash") {
  const ScratchFolder folder;
  BlobStore blobs{folder.path / "files"};
  const Blob blob{sha256_of("0123456789"), 10};
  using enum BlobStore::Progress;
  CHECK(blobs.append(blob, 0, "01234X6789") == corrupt);
  CHECK(blobs.received(blob) == 0);
  CHECK(blobs.append(blob, 0, "0123") == partial);
  CHECK(blobs.append(blob, 8, "89") == partial);
  CHECK(blobs.append(blob, 2, "2345") == partial);
  CHECK(blobs.received(blob) == 6);
  CHECK(!blobs.has(blob.sha256));
  CHECK(blobs.append(blob, 6, "6789") == whole);
  CHECK(read_file(blobs.path_of(blob.sha256)) == "0123456789");
}

}  // namespace xics::test
