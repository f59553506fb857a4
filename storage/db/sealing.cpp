#include "storage/db/sealing.hpp"

#include <algorithm>
#include <set>

#include "storage/base/error.hpp"
#include "storage/db/connection.hpp"
#include "storage/db/reader.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

bool is_well_formed(const Cell& each) {
  return could_come_from_a_peer({.time = each.stamp, .cells = {{each.name, each.value, each.stamp}}});
}

class Sealer final : Reader {
 public:
  explicit Sealer(Connection& connection) : Reader{connection, Catalogue::shipped()} {}

  void run() {
    for (const LayerSummary& summary : layers()) {
      LayerTable* table = connection_.find_table(summary.layer);
      if (table == nullptr) fail(Errc::damaged, "the list of layers is damaged");
      connection_.scan_entries(*table, std::nullopt, [&](const Connection::Entry& entry) {
        seal_feature(*table, entry);
        return true;
      });
    }
    if (record_.count() > 0)
      connection_.database().run("REPLACE INTO xics_meta VALUES (?, ?)", DamageRecord::setting, record_.text());
  }

 private:
  void unseal(std::int64_t key) {
    connection_.database().run("UPDATE xics_revisions SET checksum = NULL WHERE key = ?", key);
  }

  std::optional<Revision> readable(const LayerTable& table, const StoredRevision& stored) {
    Revision revision{connection_.writer_of_revision(stored.key).writer, static_cast<Seq>(stored.key) & last_seq,
                      stored.feature};
    ByteReader body{stored.body()};
    try {
      RevisionDecoder{[&](ByteReader& in) { return table.read_name(in); }, Value::Trust::trusted}.read(body, revision);
    } catch (const Error&) {
      return std::nullopt;
    }
    return body.done() ? std::optional{std::move(revision)} : std::nullopt;
  }

  // Nothing when one is plainly damaged.
  std::optional<std::vector<Revision>> whole_chain(const LayerTable& table, const Connection::Entry& entry) {
    std::vector<Revision> revisions;
    std::set<std::int64_t> met;
    bool whole = true;
    for (std::int64_t key = entry.last_revision, from = 0; key != 0;) {
      const std::optional<StoredRevision> stored = connection_.load_revision(key);
      if (!stored || stored->feature != entry.id || !met.insert(key).second) {
        const bool names_no_feature = stored && connection_.entry(table, stored->feature).last_revision == 0;
        if (!names_no_feature && from == 0) fail(Errc::damaged, "the list of features is damaged");
        unseal(names_no_feature ? key : from);
        return std::nullopt;
      }
      if (std::optional<Revision> revision = readable(table, *stored)) {
        revisions.push_back(std::move(*revision));
      } else {
        unseal(key);
        whole = false;
      }
      from = std::exchange(key, stored->previous);
    }
    return whole ? std::optional{std::move(revisions)} : std::nullopt;
  }

  bool is_held_elsewhere(RevisionId id) {
    if (!receipts_) receipts_ = load_receipts();
    return std::any_of(receipts_->begin(), receipts_->end(),
                       [&](const Receipt& each) { return each.holds.contains(id); });
  }

  // Nothing here tells whether the row or the revision has changed. Another node's copy can, so the revision is fetched
  // again if there is one. Otherwise both values are kept, as a conflict. Returns the row that makes mending do that.
  Feature settle(const Feature& old_row, const Merge& merge) {
    Feature row{old_row.id, {}};
    bool rivals = false;
    for (Cell& merged : merge.feature().cells) {
      const Cell* shown = old_row.find(merged.name);
      const Revision& revision = *merge.heads().at(merged.name)[0].revision;
      const bool agrees = shown != nullptr && shown->value == merged.value && shown->stamp == merged.stamp;
      if (!agrees && (!could_come_from_a_peer(revision) || is_held_elsewhere(revision.id()))) {
        unseal(connection_.find_writer(revision.writer->id)->revision_key(revision.seq));
        if (!could_come_from_a_peer(revision) && shown != nullptr && is_well_formed(*shown))
          row.cells.push_back(*shown);
        continue;
      }
      if (!agrees && shown != nullptr && shown->value != merged.value && is_well_formed(*shown)) {
        merged.value = shown->value;
        merged.contested = rivals = true;
      }
      row.cells.push_back(std::move(merged));
    }
    // Those of a revision that the chain no longer reaches.
    for (const Cell& shown : old_row.cells)
      if (!merge.heads().contains(shown.name) && is_well_formed(shown)) row.set(shown);
    ++(rivals ? record_.disputes : record_.rows);
    return row;
  }

  void seal_feature(LayerTable& table, const Connection::Entry& entry) {
    const std::optional<std::vector<Revision>> revisions = whole_chain(table, entry);
    std::optional<Feature> row = entry.fid != 0 ? table.read_unsealed(entry.fid) : std::nullopt;
    if (row && row->id != entry.id) row.reset();
    if (revisions && entry.fid == 0) return;
    if (revisions && row) {
      const Merge merge{*revisions};
      const Feature merged = merge.feature();
      // The release that wrote the row knew nothing of stamps that are pushed ahead.
      const auto same = [](const Cell& a, const Cell& b) {
        return a.name == b.name && a.value == b.value && a.stamp == b.stamp;
      };
      if (std::ranges::equal(row->cells, merged.cells, same)) {
        table.write(entry.fid, merged);
        return;
      }
      row = settle(*row, merge);
    }
    if (row) {
      std::erase_if(row->cells, [](const Cell& each) { return !is_well_formed(each); });
      table.write(entry.fid, *row);
    }
    connection_.inspector().found_in_feature(table.layer(), entry.id, "it was damaged before the upgrade");
  }

  std::optional<std::vector<Receipt>> receipts_;
  DamageRecord record_;
};

}  // namespace

void seal_contents(Connection& connection) {
  Database& database = connection.database();
  define_seal_function(database);
  database.execute(R"(
UPDATE xics_layers SET checksum = xics_seal(key, mode, id, table_name);
UPDATE xics_fields SET checksum = xics_seal(layer, ordinal, name, column_name, kind);
UPDATE xics_features SET checksum = xics_seal(layer, uuid, fid, last_revision);
UPDATE xics_writers SET checksum = xics_seal(key, process, stream, layer, node, node_name);
UPDATE xics_revisions SET checksum = xics_seal(key, uuid, previous, body);
UPDATE xics_holdings SET checksum = xics_seal(process, stream, ranges);
UPDATE xics_files SET checksum = xics_seal(process, stream, seq, sha256, size);
)");
  Sealer{connection}.run();
}

}  // namespace xics
