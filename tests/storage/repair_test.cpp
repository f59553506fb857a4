#include <fstream>

#include "storage/db/sqlite.hpp"
#include "storage/repair/check.hpp"
#include "storage/repair/salvage.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random.hpp"

namespace xics::test {
namespace {

struct Damaged {
  TestBox box{"box"};
  TestBox peer{"peer"};
  Path file = Store::database_file(box.folder.path);
  Random random{1};
  std::uint64_t features_saved = 0;

  Damaged() {
    box.store().write([&](Transaction& transaction) {
      for (int count = 0; count < 600; ++count)
        create_feature(transaction, box.edit(parks, random.value<Uuid>(),
                                             {{"name", to_hex(random.bytes(60))}, {"geometry", point_at(140, 38)}}));
    });
    box.send_to(peer);
    box.close();
  }
  void overwrite(std::size_t offset, const std::string& bytes) const {
    (std::fstream{file, std::ios::in | std::ios::out | std::ios::binary}.seekp(static_cast<std::streamoff>(offset))
     << bytes)
        .flush();
  }
  // Returns how many revisions were saved, having checked that a peer can supply the rest.
  std::uint64_t salvaged() {
    const std::string before = read_file(file);
    TestBox rebuilt{"box", 2};
    const std::uint64_t saved = salvage(file, rebuilt.store());
    CHECK((read_file(file) == before));
    features_saved = rebuilt.store().read().count(parks, {});
    peer.meet(rebuilt);
    CHECK((rebuilt.describe() == peer.describe()));
    return saved;
  }
};

}  // namespace

TEST_CASE_FIXTURE(Damaged, "all that can be read of a damaged database is saved") {
  SUBCASE("with its first page gone, everything") {
    overwrite(0, random.bytes(4096));
    CHECK(salvaged() == 600);
  }
  SUBCASE("with one page of revisions gone, all but that page's, whose values the rows still have") {
    const auto page = Database{file, Database::Access::read}.integer(
        "SELECT pageno FROM dbstat WHERE name = 'xics_revisions' AND pagetype = 'leaf' LIMIT 1 OFFSET 9");
    overwrite(static_cast<std::size_t>(page - 1) * 4096, random.bytes(4096));
    const std::uint64_t saved = salvaged();
    CHECK(saved > 570);
    CHECK(saved < 600);
    CHECK(features_saved == 600);
  }
  SUBCASE("cut in half, about half") {
    std::filesystem::resize_file(file, std::filesystem::file_size(file) / 2 + 100);
    const std::uint64_t saved = salvaged();
    CHECK(saved > 100);
    CHECK(saved < 500);
  }
  SUBCASE("with nothing left, nothing") {
    overwrite(0, random.bytes(std::filesystem::file_size(file)));
    CHECK(salvaged() == 0);
  }
  CHECK(!check_file(file, Thoroughness::quick).empty());
}

TEST_CASE_FIXTURE(Damaged, "the check finds tables that their revisions do not give") {
  std::string change;
  std::string expected;
  SUBCASE("a value") {
    std::tie(change, expected) =
        std::pair{"UPDATE live_muni_park SET name = 'x' WHERE fid = 7", "not what its revisions give"};
  }
  SUBCASE("a revision") {
    std::tie(change, expected) = std::pair{"DELETE FROM xics_revisions WHERE key % 100 = 3", "lost its revision"};
  }
  SUBCASE("the index") {
    std::tie(change, expected) = std::pair{"DELETE FROM idx_live_muni_park_geometry WHERE pkid = 7", "spatial index"};
  }
  SUBCASE("a feature") {
    std::tie(change, expected) = std::pair{"DELETE FROM xics_features WHERE fid = 7", "has 599 features"};
  }
  Database{file, Database::Access::write}.execute(change);
  box.open(2);
  Snapshot snapshot = box.store().read();
  CHECK(mentions(joined(check_tables(snapshot), "\n"), expected));
}

}  // namespace xics::test
