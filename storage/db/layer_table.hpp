#pragma once

#include <unordered_map>

#include "storage/catalogue/layer.hpp"
#include "storage/db/rtree_loader.hpp"
#include "storage/db/seal.hpp"

namespace xics {

// The SpatiaLite table of one layer in one mode, as one connection sees it. A field gets a typed column when it is
// first seen. A value of another type, and a cell that is no field, rides in `_stamps`, so that no value is refused or
// altered.
class LayerTable {
 public:
  struct Column {
    std::string cell_name;
    std::string sql_name;
    Value::Kind kind;
  };

  LayerTable(Database& database, Inspector& inspector, std::int64_t key);
  // Returns the new layer's key.
  static std::int64_t create(Database& database, const LayerKey& layer);

  [[nodiscard]] std::int64_t key() const { return key_; }
  [[nodiscard]] const LayerKey& layer() const { return layer_; }
  [[nodiscard]] const Column* column(const std::string& cell_name) const;
  // Quoted for SQL.
  [[nodiscard]] const std::string& table_name() const { return table_; }
  [[nodiscard]] const std::string& index_name() const { return index_; }

  // Returns false when there is a column already, or this cell gets none.
  bool add_column(const std::string& cell_name, Value::Kind kind);

  // Cell names shrink to the column's number in stamps and revisions.
  void write_name(ByteWriter& out, const std::string& cell_name) const;
  [[nodiscard]] std::string read_name(ByteReader& in) const;

  // The columns that read_row needs, of the table under the name `t`.
  [[nodiscard]] const std::string& selection() const { return selection_; }
  [[nodiscard]] int selection_size() const;
  // Each gives nothing when the row is missing, or does not match the checksum at the end of its `_stamps`.
  [[nodiscard]] std::optional<Feature> read_row(const Statement& row);
  [[nodiscard]] std::optional<Feature> read(std::int64_t fid);
  // A row of schema 1, which has no checksum. Nothing when it cannot be read.
  [[nodiscard]] std::optional<Feature> read_unsealed(std::int64_t fid);
  // `fid` is 0 for a new row. Returns the row's.
  std::int64_t write(std::int64_t fid, const Feature& feature);
  // For a row that the index does not have. It may wait, with others, for flush_index().
  void index_new(std::int64_t fid, const Box& box);
  void reindex(std::int64_t fid, const Geometry* geometry);
  // Call before the index is read, and before a commit.
  void flush_index();
  void remove(std::int64_t fid);

  [[nodiscard]] bool is_indexed(std::int64_t fid, const Geometry* geometry);
  // False when another program has altered or dropped the table.
  [[nodiscard]] bool has_its_columns() const;

 private:
  void load_columns(Inspector& inspector);
  [[nodiscard]] Feature decode_row(const Statement& row, std::string_view stamps) const;
  void describe_columns();
  void write_index(std::int64_t fid, const Box& box);
  [[nodiscard]] std::size_t ordinal_of(const std::string& cell_name) const;
  Statement use(sqlite3_stmt*& prepared, const std::string& sql);

  Database& database_;
  std::int64_t key_;
  LayerKey layer_;
  std::string unquoted_table_;
  std::string table_;
  std::string unquoted_index_;
  std::string index_;
  std::vector<IndexEntry> unindexed_;
  // The geometry and the publish flag, then the fields.
  std::vector<Column> columns_;
  std::unordered_map<std::string, std::size_t> ordinals_;
  // Cells come in the same order in row after row, so the column that followed last time is tried before the map.
  mutable std::vector<std::size_t> successors_;
  mutable std::size_t last_ordinal_ = 0;
  std::string selection_, select_sql_, write_sql_, index_sql_;
  sqlite3_stmt* select_ = nullptr;
  sqlite3_stmt* write_ = nullptr;
  sqlite3_stmt* write_index_ = nullptr;
  ByteWriter stamps_;
  ByteWriter sealed_;
  std::vector<const Value*> row_;
};

}  // namespace xics
