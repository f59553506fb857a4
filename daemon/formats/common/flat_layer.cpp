#include "daemon/formats/common/flat_layer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "daemon/formats/common/places/position.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// Excel keeps fifteen digits, and a DBF fifteen decimals in 24 places.
bool is_kept_exactly(double number) {
  return std::abs(number) < 1e8 && parse_double(fmt::format("{:.15g}", number)) == number &&
         parse_double(fmt::format("{:.15f}", number)) == number;
}

bool fits_column(const Value& value, FieldType type) {
  constexpr std::int64_t sixteen_digits = 1'000'000'000'000'000;
  if (value.kind() != kind_of(type)) return false;
  if (value.integer() != nullptr) return *value.integer()<sixteen_digits&& * value.integer()> - sixteen_digits;
  if (value.number() != nullptr) return is_kept_exactly(*value.number());
  return (type != FieldType::date && type != FieldType::datetime) || parse_time(*value.text(), 0);
}

std::string time_in_zone(Stamp time, Stamp offset) {
  std::string wall = format_time(time + offset);
  wall.pop_back();
  const Stamp minutes = std::abs(offset) / minute_ms;
  return fmt::format("{}{}{:02}:{:02}", wall, offset < 0 ? '-' : '+', minutes / 60, minutes % 60);
}

}  // namespace

FlatLayer::FlatLayer(const Selection& selection) : zone_offset{selection.zone_offset} {
  for (const Field& field : selection.layer.fields) columns.push_back({field.name, field.name, field.type});
  selection.scan([&](const Feature& feature) {
    if (const Geometry* geometry = feature.geometry()) {
      shapes.insert(geometry->type());
      const Position corner = geometry->type() == ShapeType::point ? geometry->bounds().centre() : Position{};
      has_long_coordinates = has_long_coordinates || !is_kept_exactly(corner.lon) || !is_kept_exactly(corner.lat);
    }
    for (const Cell& each : feature.cells) {
      if (!cell::is_field(each.name) || each.value.is_null()) continue;
      auto column = std::ranges::find(columns, each.name, &Column::cell_name);
      if (column == columns.end()) column = columns.insert(column, {each.name, each.name, FieldType::text});
      if (!fits_column(each.value, column->type)) column->type = FieldType::text;
      const std::string text = each.value.canonical();
      column->longest = std::max(column->longest, text.size());
      has_text_like_wkt = has_text_like_wkt || (text.ends_with(')') && looks_like_wkt(text)) || parse_hex_wkb(text);
    }
  });
  const bool id_is_taken =
      std::ranges::any_of(columns, [](const Column& each) { return label_key(each.name) == "uuid"; });
  columns.push_back({std::string{cell::published}, std::string{cell::published}, FieldType::checkbox});
  columns.push_back({{}, id_is_taken ? "_uuid" : "uuid", FieldType::text});
  // SQLite and KML do not tell names apart by case.
  std::set<std::string> taken;
  for (Column& column : columns)
    while (!taken.insert(ascii_lower(column.name)).second) column.name += '_';
}

std::vector<Value> FlatLayer::cells_of(const Feature& feature) const {
  std::vector<Value> cells;
  for (const Column& column : columns) {
    const Value& value = feature.value(column.cell_name);
    if (column.cell_name.empty())
      cells.emplace_back(feature.id.text());
    else if (column.cell_name == cell::published)
      cells.emplace_back(feature.published());
    else if (column.type == FieldType::datetime && !value.is_null())
      cells.emplace_back(time_in_zone(parse_time(*value.text(), 0).value(), zone_offset));
    else
      cells.push_back(value.is_null() || value.kind() == kind_of(column.type) ? value : Value{value.canonical()});
  }
  return cells;
}

}  // namespace xics
