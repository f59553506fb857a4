#include "daemon/formats/common/lists/spreadsheet_rows.hpp"

#include <algorithm>

#include "daemon/formats/common/places/position.hpp"
#include "daemon/formats/common/text/vocabulary.hpp"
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

}  // namespace

SpreadsheetRows::SpreadsheetRows(const Selection& selection) : flat_{selection} {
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

std::vector<Value> SpreadsheetRows::cells_of(const Feature& feature) const {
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

}  // namespace xics
