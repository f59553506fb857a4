#include "storage/repair/salvage.hpp"

#include <sqlite3.h>

#include <fstream>
#include <set>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/db/connection.hpp"
#include "storage/db/mend.hpp"
#include "storage/db/schema.hpp"

namespace xics {
namespace {

bool survives(const std::function<void()>& read) {
  try {
    read();
    return true;
  } catch (const Error& error) {
    if (error.code() == Errc::disk_full) throw;
    return false;
  }
}

void put_first_page(const Path& file, const std::string& page) {
  std::fstream{file, std::ios::in | std::ios::out | std::ios::binary} << page;
}

// Our own tables are made first, so they begin on the same pages in every database, and their whole schema fits on the
// first. A fresh first page therefore reaches them, whatever has become of the header and the schema. Returns the
// page that was there.
std::string prepare_working_copy(const Path& damaged, const Path& copy) {
  constexpr std::size_t page_size = 4096;
  constexpr std::size_t page_count_offset = 28;
  for (const char* ending : {"", "-wal"})
    if (std::filesystem::exists(damaged.string() + ending))
      std::filesystem::copy_file(damaged.string() + ending, copy.string() + ending);
  survives([&] {
    Database{copy, Database::Access::write}.execute("PRAGMA writable_schema = ON; PRAGMA wal_checkpoint(TRUNCATE)");
  });
  for (const char* ending : {"-wal", "-shm"}) std::filesystem::remove(copy.string() + ending);

  const Path fresh = copy.string() + ".fresh";
  create_database(fresh, SpatialMetadata::without);
  std::string first_page = File::open(fresh).read_at(0, page_size);
  // A count of zero tells SQLite to go by the file's size, which must then reach every table's first page.
  first_page.replace(page_count_offset, 4, 4, '\0');
  std::filesystem::resize_file(
      copy, std::max(std::filesystem::file_size(copy) / page_size * page_size, std::filesystem::file_size(fresh)));
  std::string replaced = File::open(copy).read_at(0, page_size);
  put_first_page(copy, first_page);
  return replaced;
}

// A database of schema 1 has no checksums, so each revision is also put through the checks that a peer's gets.
bool is_plausible(const Revision& revision) {
  return revision.seq != 0 && is_utf8(revision.writer->node_name) && could_come_from_a_peer(revision);
}

class Salvager {
 public:
  Salvager(const Path& copy, Store& target) : source_{copy, Database::Access::read}, target_{target} {
    survives([&] { source_.database().execute("PRAGMA cell_size_check = ON"); });
    // The header that gave the schema's version may be gone.
    survives([&] {
      if (source_.database().integer(
              "SELECT (SELECT count(checksum) FROM xics_layers) + (SELECT count(checksum) FROM xics_writers)") == 0)
        source_.inspector().expect_no_seals();
    });
  }

  std::uint64_t run() {
    std::vector<std::int64_t> writers;
    survives([&] {
      for (Statement row = source_.database().query("SELECT key FROM xics_writers ORDER BY key"); row.step();)
        writers.push_back(row.integer(0));
    });
    for (const std::int64_t writer : writers) take_writer(writer);
    flush();
    survives([&] {
      target_.write([&](Transaction& transaction) {
        for (Statement row = source_.database().query("SELECT name, value FROM xics_meta"); row.step();)
          if (row.bytes(0) != DamageRecord::setting) transaction.set_meta(row.bytes(0), row.bytes(1));
      });
    });
    return saved_;
  }

 private:
  // A scan stops at a bad page, so it is begun again a little further on until it gets past.
  void take_writer(std::int64_t writer) {
    constexpr int most_failures_in_a_row = 100'000;
    std::int64_t next = writer << seq_bits;
    const std::int64_t end = (writer + 1) << seq_bits;
    for (int failures = 0; failures < most_failures_in_a_row; ++failures, ++next) {
      const bool finished = survives([&] {
        Statement row = source_.database().query(
            "SELECT key, uuid, previous, body, checksum FROM xics_revisions WHERE key >= ? AND key < ?", next, end);
        while (row.step()) {
          if (row.integer(0) < next) fail(Errc::damaged, "revisions are out of order");
          next = row.integer(0) + 1;
          failures = 0;
          take_row(row);
        }
      });
      if (finished) return;
    }
  }

  void take_row(const Statement& row) {
    survives([&] {
      const std::optional<StoredRevision> stored = source_.revision_in(row);
      if (!stored || held_.contains(source_.id_of_revision(stored->key))) return;
      Revision revision = source_.decode_revision(*stored);
      if (!is_plausible(revision)) return;
      waiting_bytes_ += revision.weight() + sizeof(CellWrite) * revision.cells.size();
      waiting_.push_back(std::move(revision));
    });
    if (waiting_bytes_ > 8'000'000) flush();
  }

  void flush() {
    const std::vector<Revision> revisions = std::exchange(waiting_, {});
    waiting_bytes_ = 0;
    target_.write(
        [&](Transaction& transaction) {
          for (const Revision& revision : revisions) saved_ += transaction.apply({&revision, 1});
        },
        Store::Size::bulk);
  }

  Connection source_;
  Store& target_;
  Holdings held_ = target_.holdings();
  std::vector<Revision> waiting_;
  std::size_t waiting_bytes_ = 0;
  std::uint64_t saved_ = 0;
};

// Keeps the values of sound rows whose revisions could not be saved, unless another node is known to hold those.
class RowSalvager final : Reader {
 public:
  RowSalvager(Connection& source, Store& target) : Reader{source, Catalogue::shipped()}, target_{target} {}

  void run() {
    std::set<LayerKey> at_risk;
    const bool known = survives([&] {
      IdSet lost = load_holdings().minus(target_.holdings()).revisions();
      survives([&] {
        for (const Receipt& receipt : load_receipts()) lost = receipt.holds.lacking(lost);
      });
      for (const auto& [id, seqs] : lost) {
        const auto from = writer(id);
        if (!from) fail(Errc::damaged, "a writer is lost");
        at_risk.insert(from->layer);
      }
    });
    for (const LayerSummary& each : layers())
      if (!known || at_risk.contains(each.layer)) survives([&] { take_layer(each.layer); });
  }

 private:
  void take_layer(const LayerKey& layer) {
    target_.write(
        [&](Transaction& transaction) {
          LayerTable* table = connection_.find_table(layer);
          if (table == nullptr) return;
          Statement row = connection_.database().query_once(
              fmt::format("SELECT {} FROM {} t", table->selection(), table->table_name()));
          for (bool more = false; survives([&] { more = row.step(); }) && more;) {
            const std::optional<Feature> feature = table->read_row(row);
            if (!feature) continue;
            Slot slot = transaction.open(layer, feature->id);
            for (Revision& draft : drafts_from_row(*feature, transaction.revisions_of(slot), true,
                                                   transaction.catalogue().find(layer.id)))
              transaction.record(slot, std::move(draft));
          }
        },
        Store::Size::bulk);
  }

  Store& target_;
};

}  // namespace

std::uint64_t salvage(const Path& damaged_file, Store& target) {
  const Path work = target.folder() / "salvage";
  std::filesystem::remove_all(work);
  make_folder(work);
  const std::string own_first_page = prepare_working_copy(damaged_file, work / "copy");
  std::uint64_t saved = Salvager{work / "copy", target}.run();
  // Only its own schema leads to the layers' tables.
  put_first_page(work / "copy", own_first_page);
  // They also name fields that xics_fields has lost.
  survives([&] { saved += Salvager{work / "copy", target}.run(); });
  const std::string last_write = target.read().meta(last_write_setting).value_or("");
  survives([&] {
    Connection source{work / "copy", Database::Access::read};
    RowSalvager{source, target}.run();
  });
  // Repeating other people's edits says nothing of this node's clock.
  target.write([&](Transaction& transaction) { transaction.set_meta(last_write_setting, last_write); });
  std::filesystem::remove_all(work);
  return saved;
}

void copy_database(const Path& from, const Path& to) {
  Database source{from, Database::Access::read};
  Database target{to, Database::Access::create};
  target.execute("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF");
  // All pages in one step, which is one read transaction.
  sqlite3_backup* backup = sqlite3_backup_init(target.handle(), "main", source.handle(), "main");
  const int result = backup != nullptr ? sqlite3_backup_step(backup, -1) : sqlite3_errcode(target.handle());
  sqlite3_backup_finish(backup);
  if (result != SQLITE_DONE)
    fail(result == SQLITE_FULL ? Errc::disk_full : Errc::io, "cannot copy {}: {}", from.string(),
         sqlite3_errstr(result));
}

}  // namespace xics
