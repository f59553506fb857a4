#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/db/connection.hpp"
#include "storage/db/reader.hpp"
#include "storage/db/sight.hpp"

namespace xics {
namespace {

// A box that crosses the antimeridian has its west edge east of its east edge.
std::vector<Box> plain_boxes(const Box& box) {
  if (box.west <= box.east) return {box};
  return {{box.west, box.south, 180, box.north}, {-180, box.south, box.east, box.north}};
}

bool satisfies(const Feature& feature, const Query& query) {
  if (query.show != Query::Show::both && feature.deleted() != (query.show == Query::Show::deleted)) return false;
  for (const auto& [name, wanted] : query.equal)
    if (name == cell::published ? feature.published() != wanted.same_as(true) : !feature.value(name).same_as(wanted))
      return false;
  if (query.box) {
    if (feature.geometry() == nullptr) return false;
    const Shape shape = feature.geometry()->shape();
    const std::vector<Box> boxes = plain_boxes(*query.box);
    if (std::none_of(boxes.begin(), boxes.end(), [&](const Box& box) { return shape.touches(box); })) return false;
  }
  return !query.also || query.also(feature);
}

bool asks_for_unplaced(const std::pair<std::string, Value>& condition) {
  return condition.first == cell::geometry && condition.second.is_null();
}

// Whether the table's columns and index can answer alone.
bool answerable_in_sql(const LayerTable& table, const Query& query) {
  const auto in_column = [&](const std::pair<std::string, Value>& condition) {
    if (asks_for_unplaced(condition)) return true;
    const LayerTable::Column* column = table.column(condition.first);
    return column != nullptr && column->kind == condition.second.kind() && condition.first != cell::published;
  };
  return query.show == Query::Show::present && !query.at && !query.also &&
         (!query.box || query.box->west <= query.box->east) &&
         std::all_of(query.equal.begin(), query.equal.end(), in_column);
}

// The index narrows a small box quickly. For one that takes in much of the layer, walking in UUID order fills a page
// sooner than sorting everything that matches.
bool index_narrows(Database& database, const LayerTable& table, const Box& box) {
  constexpr std::int64_t most_worth_sorting = 20'000;
  return database.integer(
             fmt::format("SELECT count(*) FROM (SELECT 1 FROM {} WHERE xmax >= ? AND ymax >= ? AND xmin <= ? "
                         "AND ymin <= ? LIMIT {})",
                         table.index_name(), most_worth_sorting),
             box.west, box.south, box.east, box.north) < most_worth_sorting;
}

enum class Want { rows, count };

// `after` must outlive the statement.
Statement select_in_sql(Database& database, LayerTable& table, const Query& query, Want want,
                        const std::string& after) {
  if (query.box) table.flush_index();
  const bool by_index = query.box && (want == Want::count || index_narrows(database, table, *query.box));
  // Few features are unplaced, so sorting them is quicker than looking up every row.
  const bool by_uuid = want == Want::rows && !by_index && std::ranges::none_of(query.equal, &asks_for_unplaced);
  // After the row come its number and, if it was found by that, the UUID that it should have.
  std::string sql = want == Want::count
                        ? "SELECT count(*) FROM "
                        : fmt::format("SELECT {}, t.fid, {} FROM ", table.selection(), by_uuid ? "f.uuid" : "NULL");
  if (by_index)
    sql += fmt::format(
        "{} i CROSS JOIN {} t ON t.fid = i.pkid WHERE i.xmax >= ?1 AND i.ymax >= ?2 AND i.xmin <= ?3 AND i.ymin <= ?4",
        table.index_name(), table.table_name());
  else if (by_uuid)
    sql += fmt::format("xics_features f LEFT JOIN {} t ON t.fid = f.fid WHERE f.layer = {} AND f.fid <> 0",
                       table.table_name(), table.key());
  else
    sql += table.table_name() + " t WHERE 1";
  if (query.box) sql += " AND t.geometry IS NOT NULL AND xics_touches(t.geometry, ?1, ?2, ?3, ?4)";
  for (const auto& condition : query.equal)
    sql += asks_for_unplaced(condition)
               ? " AND t.geometry IS NULL"
               : fmt::format(" AND t.{} = ?", sql_identifier(table.column(condition.first)->sql_name));
  const char* uuid = by_uuid ? "f.uuid" : "t.uuid";
  if (query.after) sql += fmt::format(" AND {} > ?", uuid);
  if (want == Want::rows) sql += fmt::format(" ORDER BY {}", uuid);

  Statement statement = database.query_once(sql);
  if (query.box) statement.bind(query.box->west).bind(query.box->south).bind(query.box->east).bind(query.box->north);
  for (const auto& condition : query.equal)
    if (!asks_for_unplaced(condition)) statement.bind_value(condition.second);
  if (query.after) by_uuid ? statement.bind(blob_view(*query.after)) : statement.bind(after);
  return statement;
}

// For a row of select_in_sql that is damaged or is another feature's. With no cells when it belongs to none.
Feature in_place_of_row(Connection& connection, LayerTable& table, const Statement& row) {
  const int fid = table.selection_size();
  std::string id = row.text(fid + 1);
  if (id.empty())
    if (Statement owner = connection.database().query("SELECT uuid FROM xics_features WHERE layer = ? AND fid = ?",
                                                      table.key(), row.integer(fid));
        owner.step())
      id = owner.text(0);
  if (id.size() == sizeof(Uuid))
    return connection.feature(table, connection.entry(table, ByteReader{id}.fixed<Uuid>()));
  connection.inspector().found_in_structure(fmt::format("a row of {} belongs to no feature", table.table_name()));
  return {};
}

// Asking for a hidden value would tell whether it is there.
Veil veil_for(const Catalogue& catalogue, const LayerKey& layer, const Query& query) {
  Veil veil{catalogue, layer};
  for (const auto& condition : query.equal) veil.check(condition.first);
  return veil;
}

}  // namespace

void Reader::scan(const LayerKey& layer, const Query& query, const std::function<bool(Feature&&)>& visit) {
  const Veil veil = veil_for(*catalogue_, layer, query);
  LayerTable* table = connection_.find_table(layer);
  if (table == nullptr) return;
  Database& database = connection_.database();
  if (answerable_in_sql(*table, query)) {
    const std::string after = query.after ? query.after->text() : "";
    Statement row = select_in_sql(database, *table, query, Want::rows, after);
    while (row.step()) {
      std::optional<Feature> feature = table->read_row(row);
      const std::string_view expected = row.bytes(table->selection_size() + 1);
      if (!feature || (!expected.empty() && expected != view_of(feature->id.bytes))) {
        feature = in_place_of_row(connection_, *table, row);
        if (feature->cells.empty() || !satisfies(*feature, query)) continue;
      }
      if (veil.hides(*feature)) continue;
      veil.cover(*feature);
      if (!visit(std::move(*feature))) return;
    }
    return;
  }
  connection_.scan_entries(*table, query.after, [&](const Connection::Entry& entry) {
    if (!query.at && query.show == (entry.fid == 0 ? Query::Show::present : Query::Show::deleted)) return true;
    Feature feature = connection_.feature(*table, entry, query.at);
    if (veil.hides_features() && veil.hides(query.at ? connection_.feature(*table, entry) : feature)) return true;
    veil.cover(feature);
    return feature.cells.empty() || !satisfies(feature, query) || visit(std::move(feature));
  });
}

std::uint64_t Reader::count(const LayerKey& layer, const Query& query) {
  const Veil veil = veil_for(*catalogue_, layer, query);
  LayerTable* table = connection_.find_table(layer);
  if (table == nullptr) return 0;
  if (veil.hides_features() || !answerable_in_sql(*table, query)) {
    std::uint64_t total = 0;
    scan(layer, query, [&](Feature&&) { return ++total > 0; });
    return total;
  }
  if (!query.box && query.equal.empty() && !query.after) return summary(layer).features;
  const std::string after = query.after ? query.after->text() : "";
  Statement row = select_in_sql(connection_.database(), *table, query, Want::count, after);
  row.step();
  return static_cast<std::uint64_t>(row.integer(0));
}

}  // namespace xics
