#pragma once

#include <functional>

#include "storage/db/layer_table.hpp"
#include "storage/model/revision.hpp"

namespace xics {

// A row of xics_revisions that has been verified.
struct StoredRevision {
  std::int64_t key = 0;
  Uuid feature;
  std::int64_t previous = 0;
  // A flipped bit has been undone here, and not yet in the table.
  bool corrected = false;
  std::string record;
  std::size_t body_size = 0;

  [[nodiscard]] std::string_view body() const { return std::string_view{record}.substr(record.size() - body_size); }
};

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
    Uuid id;
    std::int64_t fid = 0;
    std::int64_t last_revision = 0;
  };

  struct Chain {
    // In order of arrival.
    std::vector<StoredRevision> sound;
    // The keys of those that are missing or beyond correction.
    std::vector<std::int64_t> lost;
  };

  // Damage that its reads meet is noted in `damage`, if that is given.
  Connection(const Path& file, Database::Access access, DamageLog* damage = nullptr);

  Database& database() { return database_; }
  Inspector& inspector() { return inspector_; }
  // Starts a read transaction, and drops what is remembered if tables or columns have been added.
  void begin_reading();
  // After a rollback, which may have undone tables, columns and writers.
  void forget();

  LayerTable* find_table(const LayerKey& layer);
  LayerTable& table(std::int64_t key);
  const StoredWriter* find_writer(WriterId id);
  const StoredWriter& writer_of_revision(std::int64_t revision_key);
  RevisionId id_of_revision(std::int64_t key) {
    return {writer_of_revision(key).writer->id, static_cast<Seq>(key) & last_seq};
  }

  Entry entry(const LayerTable& table, Uuid id);
  // In UUID order, until `visit` returns false.
  void scan_entries(const LayerTable& table, std::optional<Uuid> after, const std::function<bool(const Entry&)>& visit);
  // Of a feature that is not deleted. Nothing when it is damaged.
  std::optional<Feature> row(LayerTable& table, const Entry& entry);
  // From its row if that is sound and not too new, and otherwise from its revisions.
  Feature feature(LayerTable& table, const Entry& entry, std::optional<Stamp> at = {});
  // Whether its revisions are sound, and give its row, its place in the index and its conflicts.
  bool audit(LayerTable& table, const Entry& entry);

  // From a row of key, uuid, previous, body and checksum. Nothing when it is beyond correction.
  std::optional<StoredRevision> revision_in(const Statement& row);
  void report_damaged_revision(const LayerTable& table, const Statement& row);
  std::optional<StoredRevision> load_revision(std::int64_t key);
  Revision decode_revision(const StoredRevision& stored);
  // Newest first in order of arrival, leaving out any that are damaged.
  void walk_revisions(const LayerTable& table, const Entry& entry,
                      const std::function<bool(const StoredRevision&)>& visit);
  // The same, oldest first.
  std::vector<Revision> revisions(const LayerTable& table, const Entry& entry);
  // Finds them also beyond a broken link, by reading all of the layer's.
  Chain search_chain(const LayerTable& table, const Entry& entry);

 private:
  const StoredWriter& writer(std::int64_t key);

  Database database_;
  Inspector inspector_;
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
// From two values of a record, the process and the stream.
inline WriterId writer_in(ByteReader& record) {
  return {record.fixed<std::uint64_t>(), static_cast<std::uint32_t>(record.fixed<std::int64_t>())};
}

}  // namespace xics
