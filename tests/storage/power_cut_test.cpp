#include "storage/db/sqlite.hpp"
#include "storage/repair/check.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/failing_disk.hpp"

namespace xics::test {
namespace {

// One box's life, from the migration of an empty database on, with what a power cut would leave at points along it.
class PowerCuts {
 public:
  PowerCuts(std::uint64_t seed, bool sync_to_disk) : random_{seed} {
    box_.close();
    for (const auto& entry : std::filesystem::directory_iterator{box_.folder.path}) std::filesystem::remove(entry);
    Database{Store::database_file(box_.folder.path), Database::Access::create}.execute(
        "PRAGMA application_id = 0x58494353; PRAGMA journal_mode = WAL");
    box_.sync_to_disk = sync_to_disk;
    disk_.emplace(box_.folder.path, [this] {
      if (random_.percent(8)) images_.push_back(disk_->after_power_cut(random_));
    });
    step("migration", [&] { box_.open(random_.next()); });
    for (int count = 0; count < 12; ++count) random_step();
    step("restart", [&] { box_.open(random_.next()); });
    box_.close();
  }

  std::map<std::string, int> cuts;
  int losses = 0;

 private:
  void random_step() {
    const std::size_t roll = random_.below(100);
    if (roll < 45) return step("edit", [&] { edit(box_); });
    if (roll < 65) return step("import", [&] { import(); });
    if (roll < 72) return step("restart", [&] { box_.open(random_.next()); });
    for (int count = 0; count < 5; ++count) edit(peer_);
    step("sync", [&] { peer_.send_to(box_); });
  }

  void edit(TestBox& box) {
    const Uuid id = Uuid::derived("park", std::to_string(random_.below(4)));
    const Values values{{"note", to_hex(random_.bytes(random_.below(3000) + 1))},
                        {"geometry", point_at(140, static_cast<double>(random_.below(50)))}};
    box.now += 1000;
    if (box.feature(parks, id).cells.empty())
      box.create(parks, values, id);
    else
      box.patch(parks, id, values);
  }

  void import() {
    const LayerKey layer{Mode::live, fmt::format("list{}", random_.below(2))};
    box_.store().write(
        [&](Transaction& transaction) {
          for (int row = 0; row < 30; ++row)
            merge_foreign(
                transaction, layer, {layer.id}, {"町", quake, quake},
                {random_.value<Uuid>(), {{"name", to_hex(random_.bytes(200))}, {"geometry", point_at(140, row)}}});
        },
        Store::Size::bulk);
  }

  // Each step is one transaction, so a cut during it must leave what was acknowledged before it, or all of it.
  void step(const std::string& kind, const std::function<void()>& job) {
    job();
    const Holdings::Digest before = std::exchange(acknowledged_, box_.store().holdings().digest());
    for (const auto& image : std::exchange(images_, {})) {
      ++cuts[kind];
      const ScratchFolder folder;
      for (const auto& [name, bytes] : image) File::append_to(folder.path / name).write(bytes);
      const std::string failure = error_of([&] {
        Store store{{folder.path, {1, NodeId{1}, "after"}, false}};
        Snapshot snapshot = store.read();
        if (store.holdings().digest() != before && store.holdings().digest() != acknowledged_)
          fail(Errc::damaged, "a write is lost or half done");
        for (const Faults& faults :
             {check_file(Store::database_file(folder.path), Thoroughness::full), check_tables(snapshot)})
          if (!faults.empty()) fail(Errc::damaged, "{}", faults[0]);
        store.write([&](Transaction& transaction) {
          create_feature(transaction, box_.edit(parks, Uuid::random(), {{"name", "after"}}));
        });
      });
      losses += failure == "no error" ? 0 : 1;
      if (box_.sync_to_disk) REQUIRE_MESSAGE(failure == "no error", kind);
    }
  }

  Random random_;
  TestBox peer_{"peer"};
  // Before the box, whose files it must outlast.
  std::optional<FailingDisk> disk_;
  std::vector<std::map<std::string, std::string>> images_;
  TestBox box_{"box"};
  Holdings::Digest acknowledged_;
};

}  // namespace

TEST_CASE("at 1,000 power cuts across edits, imports, sync and migration, no acknowledged write is lost") {
  std::map<std::string, int> cuts;
  int total = 0;
  for (std::uint64_t seed = 1; total < 1000; ++seed) {
    CAPTURE(seed);
    for (const auto& [kind, count] : PowerCuts{seed, true}.cuts) {
      cuts[kind] += count;
      total += count;
    }
  }
  for (const char* kind : {"edit", "import", "sync", "migration", "restart"}) CHECK_MESSAGE(cuts[kind] >= 30, kind);
}

TEST_CASE("the same power cuts do lose writes from a store that does not sync") {
  CHECK(PowerCuts{1, false}.losses > 10);
}

}  // namespace xics::test
