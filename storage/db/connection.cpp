#include "storage/db/connection.hpp"

#include <sqlite3.h>

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/db/spatialite_blob.hpp"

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
  } catch (const std::exception& error) {
    sqlite3_result_error(context, error.what(), -1);
  }
}

}  // namespace

Connection::Connection(const Path& file, Database::Access access) : database_{file, access} {
  sqlite3_create_function(database_.handle(), "xics_touches", 5, SQLITE_UTF8 | SQLITE_DETERMINISTIC, nullptr,
                          &sql_touches, nullptr, nullptr);
}

void Connection::begin_reading() {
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
  LayerTable& loaded = *tables_.emplace(key, std::make_unique<LayerTable>(database_, key)).first->second;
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
  Statement row =
      database_.query("SELECT process, stream, layer, node, node_name FROM xics_writers WHERE key = ?", key);
  if (!row.step()) fail(Errc::damaged, "the database has lost its writer number {}", key);
  LayerTable& layer = table(row.integer(2));
  auto loaded = std::make_shared<const Writer>(
      Writer{writer_in(row, 0), layer.layer(), row.text(4), static_cast<NodeId>(row.integer(3))});
  const StoredWriter& stored = writers_[key] = {key, std::move(loaded), &layer};
  writers_by_id_[stored.writer->id] = &stored;
  return stored;
}

const Connection::StoredWriter& Connection::writer_of_revision(std::int64_t revision_key) {
  return writer(revision_key >> seq_bits);
}

Connection::Entry Connection::entry(const LayerTable& table, Uuid id) {
  Statement row = database_.query("SELECT fid, last_revision FROM xics_features WHERE layer = ? AND uuid = ?",
                                  table.key(), blob_view(id));
  return row.step() ? Entry{row.integer(0), row.integer(1)} : Entry{};
}

Revision Connection::decode_revision(const Statement& row) {
  const StoredWriter& stored = writer_of_revision(row.integer(0));
  Revision revision{stored.writer, static_cast<Seq>(row.integer(0)) & last_seq, uuid_in(row, 1)};
  ByteReader body{row.bytes(3)};
  try {
    RevisionDecoder{[&](ByteReader& in) { return stored.table->read_name(in); }, Value::Trust::trusted}.read(body,
                                                                                                             revision);
  } catch (const Error& error) {
    fail(Errc::damaged, "a stored revision of {} is damaged: {}", revision.feature.text(), error.what());
  }
  return revision;
}

void Connection::walk_revisions(std::int64_t last_revision, const std::function<bool(const Statement&)>& visit) {
  for (std::int64_t key = last_revision; key != 0;) {
    Statement row = database_.query("SELECT key, uuid, previous, body FROM xics_revisions WHERE key = ?", key);
    if (!row.step()) fail(Errc::damaged, "the database has lost its revision number {}", key);
    key = visit(row) ? row.integer(2) : 0;
  }
}

std::vector<Revision> Connection::revisions(std::int64_t last_revision) {
  std::vector<Revision> all;
  walk_revisions(last_revision, [&](const Statement& row) {
    all.push_back(decode_revision(row));
    return true;
  });
  std::reverse(all.begin(), all.end());
  return all;
}

}  // namespace xics
