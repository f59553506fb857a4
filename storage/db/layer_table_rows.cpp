// How a feature is kept in a row of its layer's table.
#include "storage/base/error.hpp"
#include "storage/db/layer_columns.hpp"
#include "storage/db/layer_table.hpp"
#include "storage/db/spatialite_blob.hpp"

namespace xics {
namespace {

enum StampFlag : std::uint8_t { is_contested = 1, has_new_stamp = 2, has_value_here = 4, is_ahead = 8 };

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

void LayerTable::remove(std::int64_t fid) {
  database_.run(fmt::format("DELETE FROM {} WHERE fid = ?", table_), fid);
  reindex(fid, nullptr);
}

}  // namespace xics
