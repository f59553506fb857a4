#include <algorithm>

#include "daemon/exports/gis_files.hpp"
#include "daemon/tables/csv.hpp"
#include "daemon/tables/position.hpp"
#include "daemon/tables/vocabulary.hpp"
#include "daemon/tables/worksheet_text.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// The Japanese label, unless an import could take it for another field.
std::string spreadsheet_header(const Layer& layer, const std::string& field_name) {
  const Field* field = layer.field(field_name);
  if (field == nullptr) return field_name;
  std::string label = label_in_japanese(field->label, field_name);
  const auto same = [key = label_key(label)](const std::string& text) { return label_key(text) == key; };
  for (const Field& other : layer.fields)
    if (&other != field && (same(other.name) || std::ranges::any_of(other.aliases, same) ||
                            std::ranges::any_of(other.label, [&](const auto& each) { return same(each.second); })))
      return field_name;
  return same("uuid") ? field_name : label;
}

// A FlatLayer with headers for people, and the position in columns before the two that are ours.
class SpreadsheetRows {
 public:
  explicit SpreadsheetRows(Selection& selection) : flat_{selection} {
    bool names_collide = flat_.has_text_like_wkt;
    for (const FlatLayer::Column& column : flat_.columns) {
      const bool is_ours = column.cell_name.empty() || column.cell_name == cell::published;
      // Excel would take a date for its own, without the zone.
      columns.push_back({is_ours ? column.name : spreadsheet_header(selection.layer, column.cell_name),
                         kind_of(column.type) == Value::Kind::text ? FieldType::text : column.type});
      const Field* field = selection.layer.field(column.cell_name);
      if (field == nullptr || field->automatic == Automatic::no)
        names_collide = names_collide || place_role_of(columns.back().name) != PlaceRole::none;
    }
    has_wkt_ = flat_.shapes.size() > flat_.shapes.count(ShapeType::point);
    const FieldType degrees = flat_.has_long_coordinates ? FieldType::text : FieldType::number;
    columns.insert(columns.end() - 2,
                   {{names_collide ? "_lat" : "緯度", degrees}, {names_collide ? "_lon" : "経度", degrees}});
    if (has_wkt_) columns.insert(columns.end() - 2, {names_collide ? "_wkt" : "WKT", FieldType::text});
  }

  [[nodiscard]] std::vector<Value> cells_of(const Feature& feature) const {
    std::vector<Value> place(has_wkt_ ? 3 : 2);
    if (const Geometry* geometry = feature.geometry(); geometry != nullptr && geometry->type() == ShapeType::point) {
      place[0] = geometry->bounds().south;
      place[1] = geometry->bounds().west;
    } else if (geometry != nullptr) {
      place[2] = wkt_of(geometry->shape());
    }
    std::vector<Value> cells = flat_.cells_of(feature);
    cells.insert(cells.end() - 2, place.begin(), place.end());
    return cells;
  }

  std::vector<SheetColumn> columns;

 private:
  FlatLayer flat_;
  bool has_wkt_ = false;
};

}  // namespace

void write_csv(Selection& selection, const TempFile& file) {
  const SpreadsheetRows rows{selection};
  // Without the mark, Japanese Excel reads it as CP932.
  std::string text = "\xEF\xBB\xBF";
  const auto add_line = [&](const std::vector<Value>& cells) {
    for (const Value& each : cells) {
      append_csv_cell(text, each);
      text += &each == &cells.back() ? "\r\n" : ",";
    }
    if (text.size() > limits::mib) file.write(std::exchange(text, {}));
  };
  std::vector<Value> names;
  for (const SheetColumn& column : rows.columns) names.emplace_back(column.name);
  add_line(names);
  selection.scan(Query::Show::present, [&](const Feature& feature) { add_line(rows.cells_of(feature)); });
  file.write(text);
}

void write_xlsx(Selection& selection, const TempFile& file) {
  constexpr std::uint64_t most_rows = 1'048'575;
  constexpr std::size_t longest_sheet_name = 31;
  const SpreadsheetRows rows{selection};
  HelperExport output{selection.node};
  output.spool.begin({Sheet::Kind::worksheet, selection.layer.id.substr(0, longest_sheet_name), {}, rows.columns});
  std::uint64_t number = 0;
  selection.scan(Query::Show::present, [&](const Feature& feature) {
    if (++number > most_rows) fail(Errc::too_large, "a worksheet holds {} rows; export it as csv", grouped(most_rows));
    Record record{number, rows.cells_of(feature)};
    for (std::size_t index = 0; index < record.cells.size(); ++index) {
      Value& each = record.cells[index];
      if (rows.columns[index].type != FieldType::text || each.is_null()) continue;
      const std::string text = each.canonical();
      if (text.size() > cell_characters && characters_of(text).size() > cell_characters)
        fail(Errc::too_large,
             "{} of feature {} is longer than the {} characters that an Excel cell holds; export it as csv or gpkg",
             shown(rows.columns[index].name), feature.id.text(), grouped(cell_characters));
      each = worksheet_text(text);
    }
    output.spool.add(record);
  });
  move_file(output.write("XLSX", "out.xlsx"), file.path());
}

}  // namespace xics
