#pragma once

#include <functional>

#include "storage/db/layer_table.hpp"
#include "storage/model/revision.hpp"

namespace xics {

// A database connection, with what it remembers of the layers and writers. Private to storage/db.
class Connection {
 public:
  struct StoredWriter {
    std::int64_t key;
    std::shared_ptr<const Writer> writer;
    LayerTable* table;

    // A revision's row id, so that a writer's revisions lie in order without an index.
    [[nodiscard]] std::int64_t revision_key(Seq seq) const {
      return (key << seq_bits) | static_cast<std::int64_t>(seq);
    }
  };
  // Where a feature is. `fid` is 0 while it is deleted, and `last_revision` when it is unknown.
  struct Entry {
    std::int64_t fid = 0;
    std::int64_t last_revision = 0;
  };

  Connection(const Path& file, Database::Access access);

  Database& database() { return database_; }
  // Starts a read transaction, and drops what is remembered if tables or columns have been added.
  void begin_reading();
  // After a rollback, which may have undone tables, columns and writers.
  void forget();

  LayerTable* find_table(const LayerKey& layer);
  LayerTable& table(std::int64_t key);
  const StoredWriter* find_writer(WriterId id);
  const StoredWriter& writer_of_revision(std::int64_t revision_key);

  Entry entry(const LayerTable& table, Uuid id);
  // From a row of key, uuid, previous and body.
  Revision decode_revision(const Statement& row);
  // Newest first in order of arrival: each revision names the one of its feature that came before.
  void walk_revisions(std::int64_t last_revision, const std::function<bool(const Statement&)>& visit);
  // In order of arrival.
  std::vector<Revision> revisions(std::int64_t last_revision);

 private:
  const StoredWriter& writer(std::int64_t key);

  Database database_;
  std::int64_t schema_version_ = 0;
  std::map<std::int64_t, std::unique_ptr<LayerTable>> tables_;
  std::map<LayerKey, LayerTable*> tables_by_layer_;
  std::map<std::int64_t, StoredWriter> writers_;
  std::map<WriterId, const StoredWriter*> writers_by_id_;
};

inline BlobView blob_view(const Uuid& id) { return {view_of(id.bytes)}; }
inline Uuid uuid_in(const Statement& row, int column) { return ByteReader{row.bytes(column)}.fixed<Uuid>(); }
inline std::int64_t sql_process(WriterId id) { return static_cast<std::int64_t>(id.process); }
inline std::int64_t sql_stream(WriterId id) { return id.stream; }
// From two columns, the process and the stream.
inline WriterId writer_in(const Statement& row, int column) {
  return {static_cast<std::uint64_t>(row.integer(column)), static_cast<std::uint32_t>(row.integer(column + 1))};
}

}  // namespace xics
