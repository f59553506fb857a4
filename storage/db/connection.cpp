#include "storage/db/connection.hpp"

#include <sqlite3.h>

#include "storage/base/error.hpp"
#include "storage/db/spatialite_blob.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

// xics_touches(geometry, west, south, east, north): the exact test behind the index's rough one.
void sql_touches(sqlite3_context* context, int /*count*/, sqlite3_value** arguments) {
  const auto* data = static_cast<const char*>(sqlite3_value_blob(arguments[0]));
  const std::string_view blob{data, static_cast<std::size_t>(sqlite3_value_bytes(arguments[0]))};
  const Box box{sqlite3_value_double(arguments[1]), sqlite3_value_double(arguments[2]),
                sqlite3_value_double(arguments[3]), sqlite3_value_double(arguments[4])};
  try {
    const Box bounds = spatialite_bounds(blob);
    const bool inside = box.contains({bounds.west, bounds.south}) && box.contains({bounds.east, bounds.north});
    sqlite3_result_int(context, inside || from_spatialite(blob).shape().touches(box) ? 1 : 0);
  } catch (const std::exception&) {
    // A damaged row must not fail the query. Reading it finds the damage.
    sqlite3_result_int(context, 1);
  }
}

Connection::Entry entry_in(std::string_view record) {
  ByteReader in{record};
  in.fixed<std::int64_t>();
  return {ByteReader{in.text()}.fixed<Uuid>(), in.fixed<std::int64_t>(), in.fixed<std::int64_t>()};
}

}  // namespace

Connection::Connection(const Path& file, Database::Access access, DamageLog* damage)
    : database_{file, access}, inspector_{damage} {
  sqlite3_create_function(database_.handle(), "xics_touches", 5, SQLITE_UTF8 | SQLITE_DETERMINISTIC, nullptr,
                          &sql_touches, nullptr, nullptr);
}

void Connection::begin_reading() {
  inspector_.take_findings();
  database_.run("BEGIN");
  const std::int64_t version = database_.integer("PRAGMA schema_version");
  if (version != schema_version_) forget();
  schema_version_ = version;
}

void Connection::forget() {
  writers_by_id_.clear();
  writers_.clear();
  tables_by_layer_.clear();
  tables_.clear();
  database_.forget_statements();
}

LayerTable* Connection::find_table(const LayerKey& layer) {
  if (const auto known = tables_by_layer_.find(layer); known != tables_by_layer_.end()) return known->second;
  const std::int64_t key = database_.integer("SELECT key FROM xics_layers WHERE mode = ? AND id = ?",
                                             static_cast<std::int64_t>(layer.mode), layer.id);
  return key == 0 ? nullptr : &table(key);
}

LayerTable& Connection::table(std::int64_t key) {
  if (const auto known = tables_.find(key); known != tables_.end()) return *known->second;
  LayerTable& loaded = *tables_.emplace(key, std::make_unique<LayerTable>(database_, inspector_, key)).first->second;
  tables_by_layer_[loaded.layer()] = &loaded;
  return loaded;
}

const Connection::StoredWriter* Connection::find_writer(WriterId id) {
  if (const auto known = writers_by_id_.find(id); known != writers_by_id_.end()) return known->second;
  const std::int64_t key = database_.integer("SELECT key FROM xics_writers WHERE process = ? AND stream = ?",
                                             sql_process(id), sql_stream(id));
  return key == 0 ? nullptr : &writer(key);
}

const Connection::StoredWriter& Connection::writer(std::int64_t key) {
  if (const auto known = writers_.find(key); known != writers_.end()) return known->second;
  Statement row = database_.query(
      "SELECT key, process, stream, layer, node, node_name, checksum FROM xics_writers WHERE key = ?", key);
  if (!row.step()) fail(Errc::damaged, "the database has lost its writer number {}", key);
  const std::string record = inspector_.require(row, 6, "xics_writers");
  ByteReader in{record};
  if (in.fixed<std::int64_t>() != key) fail(Errc::damaged, "the database has lost its writer number {}", key);
  const WriterId id = writer_in(in);
  LayerTable& layer = table(in.fixed<std::int64_t>());
  const auto node = in.fixed<NodeId>();
  auto loaded = std::make_shared<const Writer>(Writer{id, layer.layer(), std::string{in.text()}, node});
  const StoredWriter& stored = writers_[key] = {key, std::move(loaded), &layer};
  writers_by_id_[stored.writer->id] = &stored;
  return stored;
}

const Connection::StoredWriter& Connection::writer_of_revision(std::int64_t revision_key) {
  return writer(revision_key >> seq_bits);
}

Connection::Entry Connection::entry(const LayerTable& table, Uuid id) {
  Statement row = database_.query(
      "SELECT layer, uuid, fid, last_revision, checksum FROM xics_features WHERE layer = ? AND uuid = ?", table.key(),
      blob_view(id));
  if (!row.step()) return {id};
  const Entry found = entry_in(inspector_.require(row, 4, "xics_features"));
  return found.id == id ? found : Entry{id};
}

void Connection::scan_entries(const LayerTable& table, std::optional<Uuid> after,
                              const std::function<bool(const Entry&)>& visit) {
  Statement row = database_.query_once(
      "SELECT layer, uuid, fid, last_revision, checksum FROM xics_features WHERE layer = ? AND uuid > ? ORDER BY uuid");
  row.bind(table.key()).bind(after ? blob_view(*after) : BlobView{});
  while (row.step())
    if (const auto record = inspector_.open_structure(row, 4, "xics_features"); record && !visit(entry_in(*record)))
      return;
}

std::optional<Feature> Connection::row(LayerTable& table, const Entry& entry) {
  std::optional<Feature> found = table.read(entry.fid);
  if (found && found->id == entry.id) return found;
  inspector_.found_in_feature(table.layer(), entry.id, "its row is not what its revisions give");
  return std::nullopt;
}

Feature Connection::feature(LayerTable& table, const Entry& entry, std::optional<Stamp> at) {
  if (entry.fid != 0)
    if (std::optional<Feature> current = row(table, entry); current && (!at || current->updated() <= *at))
      return std::move(*current);
  const std::uint64_t findings = inspector_.count();
  Feature merged = Merge{revisions(table, entry), at.value_or(INT64_MAX)}.feature();
  // The revision that deleted it may be the one that is damaged.
  if (entry.fid == 0 && !at && inspector_.count() != findings && !merged.deleted()) merged.cells.clear();
  return merged;
}

}  // namespace xics
