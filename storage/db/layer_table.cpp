#include "storage/db/layer_table.hpp"

#include <algorithm>
#include <utility>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/db/guards.hpp"
#include "storage/db/schema.hpp"
#include "storage/db/spatialite_blob.hpp"

namespace xics {
namespace {

enum StampFlag : std::uint8_t { is_contested = 1, has_new_stamp = 2, has_value_here = 4, is_ahead = 8 };

constexpr std::size_t no_ordinal = SIZE_MAX;
constexpr std::size_t built_in_columns = 2;
// uuid and _stamps come first in the selection.
constexpr int first_selected_cell = 2;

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

Value column_value(const Statement& row, int column, Value::Kind kind) {
  switch (kind) {
    case Value::Kind::geometry:
      return from_spatialite(row.bytes(column));
    case Value::Kind::flag:
      return row.integer(column) != 0;
    case Value::Kind::integer:
      return row.integer(column);
    case Value::Kind::number:
      return row.number(column);
    default:
      return row.bytes(column);
  }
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

// A row's checksum is of its UUID, its stamps, and each column that is not null, as that column's kind.
void seal_column(ByteWriter& out, std::size_t ordinal, const Statement& row, int column, Value::Kind kind) {
  out.number(ordinal);
  if (kind == Value::Kind::flag || kind == Value::Kind::integer)
    out.fixed(row.integer(column));
  else if (kind == Value::Kind::number)
    out.fixed(row.number(column));
  else
    out.text(row.bytes(column));
}

void seal_column(ByteWriter& out, std::size_t ordinal, const Value& value) {
  out.number(ordinal);
  if (value.text() != nullptr) out.text(*value.text());
  if (value.flag() != nullptr) out.fixed(std::int64_t{*value.flag() ? 1 : 0});
  if (value.integer() != nullptr) out.fixed(*value.integer());
  if (value.number() != nullptr) out.fixed(*value.number());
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

Statement LayerTable::use(sqlite3_stmt*& prepared, const std::string& sql) {
  if (prepared == nullptr) prepared = database_.cached(sql);
  return Statement{prepared, false};
}

Feature LayerTable::decode_row(const Statement& row, std::string_view stamps) const {
  Feature feature{Uuid::parse(row.bytes(0)).value_or(Uuid{}), {}};
  feature.cells.reserve(columns_.size());
  Stamp stamp = 0;
  for (ByteReader in{stamps}; !in.done();) {
    const auto ordinal = static_cast<std::size_t>(ByteReader{in}.number() - 1);
    std::string name = read_name(in);
    const std::uint8_t flags = in.byte();
    if ((flags & has_new_stamp) != 0) stamp += in.signed_number();
    const Stamp ahead = (flags & is_ahead) != 0 ? in.signed_number() : 0;
    Value value = (flags & has_value_here) != 0
                      ? Value::read_from(in, Value::Trust::trusted)
                      : column_value(row, first_selected_cell + static_cast<int>(ordinal), columns_.at(ordinal).kind);
    feature.cells.push_back({std::move(name), std::move(value), stamp, (flags & is_contested) != 0, ahead});
  }
  return feature;
}

std::optional<Feature> LayerTable::read_row(const Statement& row) {
  std::string_view stamps = row.bytes(1);
  if (stamps.size() < sizeof(std::uint32_t)) return std::nullopt;
  const auto checksum = ByteReader{stamps.substr(stamps.size() - sizeof(std::uint32_t))}.fixed<std::uint32_t>();
  stamps.remove_suffix(sizeof checksum);
  sealed_.clear();
  sealed_.text(row.bytes(0)).text(stamps);
  for (std::size_t ordinal = 0; ordinal < columns_.size(); ++ordinal)
    if (const int column = first_selected_cell + static_cast<int>(ordinal); !row.is_null(column))
      seal_column(sealed_, ordinal, row, column, columns_[ordinal].kind);
  const bool sound = checksum_of(sealed_.bytes()) == checksum;
  return sound ? std::optional{decode_row(row, stamps)} : std::nullopt;
}

std::optional<Feature> LayerTable::read(std::int64_t fid) {
  Statement row = use(select_, select_sql_);
  return row.bind(fid).step() ? read_row(row) : std::nullopt;
}

std::optional<Feature> LayerTable::read_unsealed(std::int64_t fid) {
  Statement row = use(select_, select_sql_);
  if (!row.bind(fid).step()) return std::nullopt;
  try {
    return decode_row(row, row.bytes(1));
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

std::int64_t LayerTable::write(std::int64_t fid, const Feature& feature) {
  row_.assign(columns_.size(), nullptr);
  stamps_.clear();
  Stamp stamp = 0;
  for (const Cell& each : feature.cells) {
    const std::size_t ordinal = ordinal_of(each.name);
    const bool in_column = ordinal != no_ordinal && columns_[ordinal].kind == each.value.kind();
    if (ordinal == no_ordinal)
      stamps_.number(0).text(each.name);
    else
      stamps_.number(ordinal + 1);
    stamps_.byte(static_cast<std::uint8_t>((each.contested ? is_contested : 0) |
                                           (each.stamp != stamp ? has_new_stamp : 0) |
                                           (in_column ? 0 : has_value_here) | (each.ahead != 0 ? is_ahead : 0)));
    if (each.stamp != stamp) stamps_.signed_number(each.stamp - stamp);
    if (each.ahead != 0) stamps_.signed_number(each.ahead);
    stamp = each.stamp;
    if (in_column)
      row_[ordinal] = &each.value;
    else
      each.value.write_to(stamps_);
  }

  const std::string uuid = feature.id.text();
  const std::string geometry = row_[0] != nullptr ? to_spatialite(*row_[0]->geometry()) : std::string{};
  sealed_.clear();
  sealed_.text(uuid).text(stamps_.bytes());
  if (!geometry.empty()) sealed_.number(0).text(geometry);
  for (std::size_t ordinal = 1; ordinal < row_.size(); ++ordinal)
    if (row_[ordinal] != nullptr) seal_column(sealed_, ordinal, *row_[ordinal]);
  stamps_.fixed(checksum_of(sealed_.bytes()));

  Statement insert = use(write_, write_sql_);
  (fid != 0 ? insert.bind(fid) : insert.bind(nullptr)).bind(uuid).bind(BlobView{stamps_.bytes()});
  geometry.empty() ? insert.bind(nullptr) : insert.bind(BlobView{geometry});
  for (std::size_t ordinal = 1; ordinal < row_.size(); ++ordinal)
    row_[ordinal] != nullptr ? insert.bind_value(*row_[ordinal]) : insert.bind(nullptr);
  insert.step();
  return database_.last_row_id();
}

void LayerTable::index_new(std::int64_t fid, const Box& box) {
  constexpr std::size_t most_waiting = 65'536;
  if (layer_.mode != Mode::fleet) unindexed_.push_back({fid, box});
  if (unindexed_.size() >= most_waiting) flush_index();
}

void LayerTable::flush_index() {
  // Fewer would make leaves that each cover much of the layer.
  constexpr std::size_t fewest_packed = 250;
  const std::vector<IndexEntry> entries = std::exchange(unindexed_, {});
  if (entries.size() >= fewest_packed) return load_into_rtree(database_, unquoted_index_, entries);
  for (const IndexEntry& entry : entries) write_index(entry.fid, entry.box);
}

void LayerTable::reindex(std::int64_t fid, const Geometry* geometry) {
  if (layer_.mode == Mode::fleet) return;
  if (std::any_of(unindexed_.begin(), unindexed_.end(), [&](const IndexEntry& entry) { return entry.fid == fid; }))
    flush_index();
  if (geometry == nullptr)
    database_.run(fmt::format("DELETE FROM {} WHERE pkid = ?", index_), fid);
  else
    write_index(fid, geometry->bounds());
}

void LayerTable::write_index(std::int64_t fid, const Box& box) {
  use(write_index_, index_sql_).bind(fid).bind(box.west).bind(box.east).bind(box.south).bind(box.north).step();
}

bool LayerTable::is_indexed(std::int64_t fid, const Geometry* geometry) {
  if (layer_.mode == Mode::fleet) return true;
  flush_index();
  Statement entry = database_.query(fmt::format("SELECT xmin, ymin, xmax, ymax FROM {} WHERE pkid = ?", index_), fid);
  if (!entry.step()) return geometry == nullptr;
  if (geometry == nullptr) return false;
  const Box indexed{entry.number(0), entry.number(1), entry.number(2), entry.number(3)};
  const Box bounds = geometry->bounds();
  // The index keeps floats, which cannot tell the tiniest numbers from zero.
  constexpr double slack = 1e-9;
  return indexed.west <= bounds.west + slack && indexed.south <= bounds.south + slack &&
         indexed.east >= bounds.east - slack && indexed.north >= bounds.north - slack;
}

void LayerTable::remove(std::int64_t fid) {
  database_.run(fmt::format("DELETE FROM {} WHERE fid = ?", table_), fid);
  reindex(fid, nullptr);
}

}  // namespace xics
