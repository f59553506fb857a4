#include "storage/db/reader.hpp"

#include <algorithm>

#include "storage/db/connection.hpp"
#include "storage/model/merge.hpp"

namespace xics {

std::vector<LayerSummary> Reader::layers() {
  std::vector<LayerSummary> all;
  Statement row = connection_.database().query(
      "SELECT mode, id, features, west, south, east, north FROM xics_layers ORDER BY mode, id");
  while (row.step())
    all.push_back({{static_cast<Mode>(row.integer(0)), row.text(1)},
                   static_cast<std::uint64_t>(row.integer(2)),
                   row.is_null(3) ? Box{} : Box{row.number(3), row.number(4), row.number(5), row.number(6)}});
  return all;
}

LayerSummary Reader::summary(const LayerKey& layer) {
  for (LayerSummary& each : layers())
    if (each.layer == layer) return std::move(each);
  return {layer};
}

std::optional<Feature> Reader::find(const LayerKey& layer, Uuid id, std::optional<Stamp> at) {
  LayerTable* table = connection_.find_table(layer);
  const Connection::Entry entry = table != nullptr ? connection_.entry(*table, id) : Connection::Entry{};
  if (entry.last_revision == 0) return std::nullopt;
  if (entry.fid != 0)
    if (Feature current = table->read(entry.fid); !at || current.updated() <= *at) return current;
  Feature merged = Merge{connection_.revisions(entry.last_revision), at.value_or(INT64_MAX)}.feature();
  if (merged.cells.empty()) return std::nullopt;
  return merged;
}

std::vector<Revision> Reader::revisions(const LayerKey& layer, Uuid id, const std::function<Pick(RevisionId)>& pick) {
  const LayerTable* table = connection_.find_table(layer);
  if (table == nullptr) return {};
  std::vector<Revision> found;
  connection_.walk_revisions(connection_.entry(*table, id).last_revision, [&](const Statement& row) {
    const std::int64_t key = row.integer(0);
    const Pick choice =
        pick ? pick({connection_.writer_of_revision(key).writer->id, static_cast<Seq>(key) & last_seq}) : Pick::take;
    if (choice == Pick::take) found.push_back(connection_.decode_revision(row));
    return choice != Pick::stop;
  });
  std::reverse(found.begin(), found.end());
  return found;
}

IdSet Reader::revision_ids(const LayerKey& layer, Uuid id) {
  IdSet ids;
  revisions(layer, id, [&](RevisionId each) {
    ids.add(each);
    return Pick::skip;
  });
  return ids;
}

void Reader::scan_revisions(WriterId writer, const Ranges& seqs, const std::function<bool(Revision&&, bool)>& visit) {
  const Connection::StoredWriter* stored = connection_.find_writer(writer);
  if (stored == nullptr) return;
  for (const Ranges::Range range : seqs) {
    Statement row = connection_.database().query(
        "SELECT key, r.uuid, previous, body, previous = 0 AND last_revision = key FROM xics_revisions r "
        "CROSS JOIN xics_features f ON f.layer = ? AND f.uuid = r.uuid WHERE key BETWEEN ? AND ? ORDER BY key",
        stored->table->key(), stored->revision_key(range.first), stored->revision_key(range.last));
    while (row.step())
      if (!visit(connection_.decode_revision(row), row.integer(4) != 0)) return;
  }
}

std::shared_ptr<const Writer> Reader::writer(WriterId id) {
  const Connection::StoredWriter* stored = connection_.find_writer(id.is_file() ? id.on(Track::attachments) : id);
  return stored != nullptr ? stored->writer : nullptr;
}

std::vector<std::pair<LayerKey, Uuid>> Reader::features_in_conflict(Mode mode) {
  std::vector<std::pair<LayerKey, Uuid>> found;
  Statement row = connection_.database().query(
      "SELECT id, uuid FROM xics_conflicts JOIN xics_layers ON key = layer WHERE mode = ? ORDER BY id, uuid",
      static_cast<std::int64_t>(mode));
  while (row.step()) found.emplace_back(LayerKey{mode, row.text(0)}, uuid_in(row, 1));
  return found;
}

std::uint64_t Reader::count_features_in_conflict() {
  return static_cast<std::uint64_t>(connection_.database().integer(
      "SELECT count(*) FROM xics_conflicts JOIN xics_layers ON key = layer WHERE mode <> ?",
      static_cast<std::int64_t>(Mode::fleet)));
}

std::optional<Blob> Reader::blob(RevisionId file_id) {
  Statement row = connection_.database().query(
      "SELECT sha256, size FROM xics_files WHERE process = ? AND stream = ? AND seq = ?", sql_process(file_id.writer),
      sql_stream(file_id.writer), static_cast<std::int64_t>(file_id.seq));
  if (!row.step()) return std::nullopt;
  return Blob{ByteReader{row.bytes(0)}.fixed<Hash>(), static_cast<std::uint64_t>(row.integer(1))};
}

IdSet Reader::ids_of_blob(const Hash& sha256) {
  IdSet ids;
  Statement row = connection_.database().query("SELECT process, stream, seq FROM xics_files WHERE sha256 = ?",
                                               BlobView{view_of(sha256)});
  while (row.step()) ids.add({writer_in(row, 0), static_cast<Seq>(row.integer(2))});
  return ids;
}

Holdings Reader::load_holdings() {
  IdSet ids;
  for (Statement row = connection_.database().query("SELECT process, stream, ranges FROM xics_holdings"); row.step();) {
    ByteReader ranges{row.bytes(2)};
    ids.add(writer_in(row, 0), Ranges::read_from(ranges));
  }
  return Holdings{ids};
}

std::vector<Receipt> Reader::load_receipts() {
  Database& database = connection_.database();
  std::vector<Receipt> receipts;
  for (Statement node = database.query("SELECT node, name, hub, last_contact, era, regressed FROM xics_nodes");
       node.step();) {
    Receipt receipt{static_cast<NodeId>(node.integer(0)), node.text(1), node.integer(2) != 0};
    if (!node.is_null(3)) receipt.last_contact = node.integer(3);
    receipt.era = static_cast<Era>(node.integer(4));
    receipt.standing = static_cast<Receipt::Standing>(node.integer(5));
    for (Statement row = database.query("SELECT ids FROM xics_receipts WHERE node = ?", node.integer(0)); row.step();) {
      ByteReader ids{row.bytes(0)};
      receipt.holds.add(IdSet::read_from(ids));
    }
    if (!receipts.empty()) receipt.holds.share_with(receipts.back().holds);
    receipts.push_back(std::move(receipt));
  }
  return receipts;
}

std::optional<std::string> Reader::meta(std::string_view name) {
  Statement row = connection_.database().query("SELECT value FROM xics_meta WHERE name = ?", name);
  return row.step() ? std::optional{row.text(0)} : std::nullopt;
}

}  // namespace xics
