#include "storage/db/layer_table.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/db/guards.hpp"
#include "storage/db/layer_columns.hpp"
#include "storage/db/schema.hpp"

namespace xics {
namespace {

constexpr std::size_t built_in_columns = 2;

const char* sql_type(Value::Kind kind) {
  if (kind == Value::Kind::integer) return "BIGINT";
  if (kind == Value::Kind::number) return "REAL";
  return kind == Value::Kind::flag ? "BOOLEAN" : "TEXT";
}

// SQL ignores the case of names, and our names do not.
template <typename IsTaken>
std::string free_name(const std::string& wanted, IsTaken is_taken) {
  std::string name = wanted;
  for (int suffix = 2; is_taken(ascii_lower(name)); ++suffix) name = fmt::format("{}_{}", wanted, suffix);
  return name;
}

// The table's own schema has a second copy of each field's name, unless the column's got a suffix.
void recover_columns(Database& database, const std::string& table, std::vector<LayerTable::Column>& columns) {
  // fid, uuid and _stamps come before the cells.
  for (Statement row = database.query("SELECT cid - 3, name, type FROM pragma_table_info(?) WHERE cid >= 3 AND "
                                      "name NOT GLOB '*_[0-9]' AND name NOT GLOB '*_[0-9][0-9]'",
                                      table);
       row.step();) {
    const auto ordinal = static_cast<std::size_t>(row.integer(0));
    columns.resize(std::max(columns.size(), ordinal + 1), {{}, "fid", Value::Kind::null});
    for (const auto kind : {Value::Kind::flag, Value::Kind::integer, Value::Kind::number, Value::Kind::text})
      if (columns[ordinal].kind == Value::Kind::null && row.bytes(2) == sql_type(kind))
        columns[ordinal] = {row.text(1), row.text(1), kind};
  }
}

}  // namespace

std::int64_t LayerTable::create(Database& database, const LayerKey& layer) {
  std::string wanted = ascii_lower(fmt::format("{}_{}", name_of(layer.mode), layer.id));
  std::replace(wanted.begin(), wanted.end(), '-', '_');
  const std::string name = free_name(wanted, [&](const std::string& candidate) {
    return database.integer("SELECT count(*) FROM sqlite_schema WHERE lower(name) = ?", candidate) > 0;
  });
  database.execute(
      fmt::format("CREATE TABLE {} (fid INTEGER PRIMARY KEY, uuid TEXT NOT NULL, _stamps BLOB NOT NULL, geometry "
                  "GEOMETRY, _pub BOOLEAN)",
                  sql_identifier(name)));
  if (layer.mode != Mode::fleet) {
    database.execute(fmt::format("CREATE VIRTUAL TABLE {} USING rtree(pkid, xmin, xmax, ymin, ymax)",
                                 sql_identifier("idx_" + name + "_geometry")));
    register_geometry(database, name);
  }
  const std::int64_t key = database.integer("SELECT max(key) FROM xics_layers") + 1;
  run_sealed(database, "INSERT INTO xics_layers (key, mode, id, table_name, checksum) VALUES (?, ?, ?, ?, ?)", key,
             static_cast<std::int64_t>(layer.mode), layer.id, name);
  guard_table(database, name);
  return key;
}

LayerTable::LayerTable(Database& database, Inspector& inspector, std::int64_t key) : database_{database}, key_{key} {
  Statement layer = database.query("SELECT key, mode, id, table_name, checksum FROM xics_layers WHERE key = ?", key);
  if (!layer.step()) fail(Errc::damaged, "the database has lost its layer number {}", key);
  const std::string record = inspector.require(layer, 4, "xics_layers");
  ByteReader in{record};
  if (in.fixed<std::int64_t>() != key) fail(Errc::damaged, "the database has lost its layer number {}", key);
  layer_ = {static_cast<Mode>(in.fixed<std::int64_t>()), std::string{in.text()}};
  unquoted_table_ = in.text();
  table_ = sql_identifier(unquoted_table_);
  unquoted_index_ = "idx_" + unquoted_table_ + "_geometry";
  index_ = sql_identifier(unquoted_index_);
  load_columns(inspector);
  describe_columns();
}

// A field that is lost for good leaves a column of no kind, so that only the revisions that name it are lost with it.
void LayerTable::load_columns(Inspector& inspector) {
  columns_ = {{std::string{cell::geometry}, "geometry", Value::Kind::geometry},
              {std::string{cell::published}, "_pub", Value::Kind::flag}};
  const auto load = [&](std::size_t first) {
    Statement fields = database_.query("SELECT * FROM xics_fields WHERE layer = ? AND ordinal >= ?", key_,
                                       static_cast<std::int64_t>(first));
    while (fields.step()) {
      const std::optional<std::string> record = inspector.open_structure(fields, 5, "xics_fields");
      if (!record) continue;
      ByteReader in{*record};
      const auto layer = in.fixed<std::int64_t>();
      const auto ordinal = static_cast<std::size_t>(in.fixed<std::int64_t>());
      if (layer != key_ || ordinal < built_in_columns || ordinal >= built_in_columns + limits::fields_per_layer)
        continue;
      columns_.resize(std::max(columns_.size(), ordinal + 1), {{}, "fid", Value::Kind::null});
      columns_[ordinal] = {std::string{in.text()}, std::string{in.text()},
                           static_cast<Value::Kind>(in.fixed<std::int64_t>())};
    }
  };
  const std::uint64_t findings = inspector.count();
  // A row that SQLite cannot parse ends a scan, which is then begun again further on.
  for (std::size_t first = 0; first < built_in_columns + limits::fields_per_layer;
       first = std::max(first, columns_.size()) + 1) {
    try {
      load(first);
      break;
    } catch (const Error& error) {
      if (error.code() != Errc::damaged) throw;
      inspector.found_in_structure(error.what());
    }
  }
  const auto is_lost = [](const Column& each) { return each.kind == Value::Kind::null; };
  if (inspector.count() == findings && std::none_of(columns_.begin(), columns_.end(), is_lost)) return;
  inspector.found_in_structure("a row of the table xics_fields is damaged");
  recover_columns(database_, unquoted_table_, columns_);
}

bool LayerTable::has_its_columns() const {
  std::vector<std::string> expected{"fid", "uuid", "_stamps"};
  for (const Column& each : columns_) expected.push_back(each.sql_name);
  std::vector<std::string> found;
  for (Statement row = database_.query("SELECT name FROM pragma_table_info(?)", unquoted_table_); row.step();)
    found.push_back(row.text(0));
  return found == expected &&
         (layer_.mode == Mode::fleet ||
          database_.integer("SELECT count(*) FROM sqlite_schema WHERE name = ?", unquoted_index_) == 1);
}

int LayerTable::selection_size() const { return first_selected_cell + static_cast<int>(columns_.size()); }

void LayerTable::describe_columns() {
  std::string names;
  std::string parameters;
  selection_ = "t.uuid, t._stamps";
  for (std::size_t ordinal = 0; ordinal < columns_.size(); ++ordinal) {
    ordinals_[columns_[ordinal].cell_name] = ordinal;
    names += ", " + sql_identifier(columns_[ordinal].sql_name);
    selection_ += ", t." + sql_identifier(columns_[ordinal].sql_name);
    parameters += ", ?";
  }
  select_sql_ = fmt::format("SELECT {} FROM {} t WHERE fid = ?", selection_, table_);
  write_sql_ = fmt::format("REPLACE INTO {} (fid, uuid, _stamps{}) VALUES (?, ?, ?{})", table_, names, parameters);
  index_sql_ = fmt::format("REPLACE INTO {} VALUES (?, ?, ?, ?, ?)", index_);
  select_ = write_ = nullptr;
  successors_.resize(columns_.size());
}

std::size_t LayerTable::ordinal_of(const std::string& cell_name) const {
  std::size_t& expected = successors_[last_ordinal_];
  if (columns_[expected].cell_name != cell_name) {
    const auto found = ordinals_.find(cell_name);
    if (found == ordinals_.end()) return no_ordinal;
    expected = found->second;
  }
  return last_ordinal_ = expected;
}

const LayerTable::Column* LayerTable::column(const std::string& cell_name) const {
  const std::size_t ordinal = ordinal_of(cell_name);
  return ordinal == no_ordinal ? nullptr : &columns_[ordinal];
}

bool LayerTable::add_column(const std::string& cell_name, Value::Kind kind) {
  if (ordinals_.contains(cell_name) || kind == Value::Kind::null || !cell::is_field(cell_name) ||
      layer_.mode == Mode::fleet || columns_.size() >= built_in_columns + limits::fields_per_layer)
    return false;
  std::string printable = cell_name.empty() ? "_" : cell_name;
  std::replace(printable.begin(), printable.end(), '\0', '_');
  const std::string name = free_name(printable, [&](const std::string& candidate) {
    for (const char* own : {"fid", "uuid", "_stamps", "rowid", "oid", "_rowid_"})
      if (candidate == own) return true;
    return std::any_of(columns_.begin(), columns_.end(),
                       [&](const Column& each) { return ascii_lower(each.sql_name) == candidate; });
  });
  database_.execute(fmt::format("ALTER TABLE {} ADD COLUMN {} {}", table_, sql_identifier(name), sql_type(kind)));
  run_sealed(database_, "INSERT INTO xics_fields VALUES (?, ?, ?, ?, ?, ?)", key_,
             static_cast<std::int64_t>(columns_.size()), cell_name, name, static_cast<std::int64_t>(kind));
  columns_.push_back({cell_name, name, kind});
  describe_columns();
  return true;
}

void LayerTable::write_name(ByteWriter& out, const std::string& cell_name) const {
  const std::size_t ordinal = ordinal_of(cell_name);
  if (ordinal == no_ordinal)
    out.number(0).text(cell_name);
  else
    out.number(ordinal + 1);
}

std::string LayerTable::read_name(ByteReader& in) const {
  const std::uint64_t number = in.number();
  if (number > columns_.size() ||
      (number > 0 && columns_[static_cast<std::size_t>(number - 1)].kind == Value::Kind::null))
    fail(Errc::damaged, "the database has lost a field of {}", layer_.id);
  return number == 0 ? std::string{in.text()} : columns_[static_cast<std::size_t>(number - 1)].cell_name;
}

}  // namespace xics
