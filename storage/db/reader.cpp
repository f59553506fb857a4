#include "storage/db/reader.hpp"

#include <algorithm>
#include <set>

#include "storage/base/error.hpp"
#include "storage/db/connection.hpp"
#include "storage/db/sight.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

// From a row of all the columns of xics_files.
std::pair<RevisionId, Blob> file_in(Inspector& inspector, const Statement& row) {
  const std::string record = inspector.require(row, 5, "xics_files");
  ByteReader in{record};
  const RevisionId id{writer_in(in), in.fixed<Seq>()};
  return {id, Blob{ByteReader{in.text()}.fixed<Hash>(), in.fixed<std::uint64_t>()}};
}

}  // namespace

std::vector<LayerSummary> Reader::layers() {
  std::vector<LayerSummary> all;
  Statement row = connection_.database().query(
      "SELECT mode, id, features, west, south, east, north FROM xics_layers ORDER BY mode, id");
  while (row.step())
    all.push_back({{static_cast<Mode>(row.integer(0)), row.text(1)},
                   static_cast<std::uint64_t>(row.integer(2)),
                   row.is_null(3) ? Box{} : Box{row.number(3), row.number(4), row.number(5), row.number(6)}});
  std::erase_if(all, [&](const LayerSummary& each) { return !may_read(*catalogue_, each.layer); });
  return all;
}

LayerSummary Reader::summary(const LayerKey& layer) {
  for (LayerSummary& each : layers())
    if (each.layer == layer) return std::move(each);
  return {layer};
}

std::optional<Feature> Reader::find(const LayerKey& layer, Uuid id, std::optional<Stamp> at) {
  const Veil veil{*catalogue_, layer};
  LayerTable* table = connection_.find_table(layer);
  if (table == nullptr) return std::nullopt;
  Feature feature = connection_.feature(*table, connection_.entry(*table, id), at);
  if (veil.hides_features() && (at ? !find(layer, id) : veil.hides(feature))) return std::nullopt;
  veil.cover(feature);
  if (feature.cells.empty()) return std::nullopt;
  return feature;
}

std::vector<Revision> Reader::revisions(const LayerKey& layer, Uuid id, const std::function<Pick(RevisionId)>& pick) {
  const Veil veil{*catalogue_, layer};
  const LayerTable* table = connection_.find_table(layer);
  if (table == nullptr || (veil.hides_features() && !find(layer, id))) return {};
  std::vector<Revision> found;
  connection_.walk_revisions(*table, connection_.entry(*table, id), [&](const StoredRevision& stored) {
    const Pick choice = pick ? pick(connection_.id_of_revision(stored.key)) : Pick::take;
    if (choice == Pick::take) found.push_back(connection_.decode_revision(stored));
    return choice != Pick::stop;
  });
  std::reverse(found.begin(), found.end());
  if (!veil.hides_cells()) return found;
  for (Revision& revision : found) veil.cover(revision);
  std::erase_if(found, [](const Revision& revision) { return revision.cells.empty(); });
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
  if (stored == nullptr || !may_read(*catalogue_, stored->writer->layer)) return;
  const Veil veil{*catalogue_, stored->writer->layer};
  for (const Ranges::Range range : seqs) {
    Statement row = connection_.database().query(
        "SELECT key, r.uuid, previous, body, r.checksum, previous = 0 AND last_revision = key FROM xics_revisions r "
        "LEFT JOIN xics_features f ON f.layer = ? AND f.uuid = r.uuid WHERE key BETWEEN ? AND ? ORDER BY key",
        stored->table->key(), stored->revision_key(range.first), stored->revision_key(range.last));
    while (row.step()) {
      const std::optional<StoredRevision> found = connection_.revision_in(row);
      if (!found || found->corrected) connection_.report_damaged_revision(*stored->table, row);
      if (!found || found->key != row.integer(0)) continue;
      Revision revision = connection_.decode_revision(*found);
      veil.cover(revision);
      // An index must still hear that the feature has changed, in order to drop it.
      if (veil.hides_features() && !find(stored->writer->layer, revision.feature)) revision.cells.clear();
      if (!visit(std::move(revision), !found->corrected && row.integer(5) != 0)) return;
    }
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
  std::erase_if(found, [&](const std::pair<LayerKey, Uuid>& each) {
    if (!may_read(*catalogue_, each.first)) return true;
    if (const Veil veil{*catalogue_, each.first}; !veil.hides_cells() && !veil.hides_features()) return false;
    const std::vector<Revision> shown = revisions(each.first, each.second);
    return Merge{shown}.conflicts().empty();
  });
  return found;
}

std::uint64_t Reader::count_features_in_conflict() {
  if (const Sight* sight = ActingFor::reader(); sight != nullptr && sight->rights != Rights{})
    return features_in_conflict(Mode::live).size() + features_in_conflict(Mode::drill).size();
  return static_cast<std::uint64_t>(connection_.database().integer(
      "SELECT count(*) FROM xics_conflicts JOIN xics_layers ON key = layer WHERE mode <> ?",
      static_cast<std::int64_t>(Mode::fleet)));
}

std::optional<Blob> Reader::blob(RevisionId file_id) {
  Statement row = connection_.database().query("SELECT * FROM xics_files WHERE process = ? AND stream = ? AND seq = ?",
                                               sql_process(file_id.writer), sql_stream(file_id.writer),
                                               static_cast<std::int64_t>(file_id.seq));
  if (!row.step()) return std::nullopt;
  const auto [id, file] = file_in(connection_.inspector(), row);
  return id == file_id ? std::optional{file} : std::nullopt;
}

IdSet Reader::ids_of_blob(const Hash& sha256) {
  IdSet ids;
  Statement row = connection_.database().query("SELECT * FROM xics_files WHERE sha256 = ?", BlobView{view_of(sha256)});
  while (row.step())
    if (const auto [id, file] = file_in(connection_.inspector(), row); file.sha256 == sha256) ids.add(id);
  return ids;
}

std::vector<Blob> Reader::blobs_among(const Holdings& held) {
  std::set<Hash> listed;
  std::vector<Blob> files;
  for (Statement row = connection_.database().query("SELECT * FROM xics_files"); row.step();)
    if (const auto [id, file] = file_in(connection_.inspector(), row);
        held.contains(id) && listed.insert(file.sha256).second)
      files.push_back(file);
  return files;
}

Holdings Reader::load_holdings() {
  IdSet ids;
  for (Statement row = connection_.database().query("SELECT * FROM xics_holdings"); row.step();) {
    const std::string record = connection_.inspector().require(row, 3, "xics_holdings");
    ByteReader in{record};
    const WriterId writer = writer_in(in);
    ByteReader ranges{in.text()};
    ids.add(writer, Ranges::read_from(ranges));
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
      try {
        receipt.holds.add(IdSet::read_from(ids));
      } catch (const Error&) {
        // A receipt that understates is harmless, and the next contact fills it in.
      }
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
