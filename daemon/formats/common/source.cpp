#include "daemon/formats/common/source.hpp"

#include <algorithm>
#include <utility>

#include "daemon/formats/common/places/position.hpp"
#include "storage/base/error.hpp"

namespace xics {

void put_swapped_axes_right(SourceRow& row) {
  if (!row.shape) return;
  if (const Position centre = row.shape->bounds().centre(); !is_in_japan({centre.lat, centre.lon})) return;
  const auto swap_axes = [](Shape& shape) {
    for (Shape::Part& part : shape.parts)
      for (Shape::Ring& ring : part)
        for (Position& position : ring) std::swap(position.lon, position.lat);
  };
  swap_axes(*row.shape);
  for (Shape& shape : row.other_shapes) swap_axes(shape);
  row.mended.emplace_back("had latitude and longitude swapped, which was put right");
}

void doubt_point_off_earth(SourceRow& row) {
  if (!row.shape || row.shape->type != ShapeType::point || !row.other_shapes.empty()) return;
  const Position position = row.shape->bounds().centre();
  if (is_on_earth(position)) return;
  try {
    static_cast<void>(Geometry{*row.shape});
  } catch (const Error& error) {
    row.unread_place = SourceRow::UnreadPlace{fmt::format("{}, {}", position.lat, position.lon), error.what()};
  }
}

std::size_t add_typed_place_column(SourceInfo& info) {
  const auto known = std::ranges::find(info.columns, typed_place_column, &SourceColumn::name);
  const auto column = static_cast<std::size_t>(known - info.columns.begin());
  if (known == info.columns.end()) info.columns.push_back({std::string{typed_place_column}});
  return column;
}

void keep_typed_place(SourceRow& row, std::size_t column) {
  auto cell = std::ranges::find(row.cells, column, &SourceRow::Cell::column);
  if (cell == row.cells.end()) cell = row.cells.insert(cell, {column, {}});
  if (!row.unread_place) return;
  cell->value = row.unread_place->words;
  row.shape.reset();
  row.other_shapes.clear();
}

void visit_each_shape(SourceRow& row, const std::function<void(SourceRow&)>& visit) {
  if (row.other_shapes.empty()) return visit(row);
  std::vector<Shape> others = std::exchange(row.other_shapes, {});
  const SourceRow whole = row;
  row.mended.emplace_back("mixed points, lines or polygons, and became one feature for each kind");
  visit(row);
  for (Shape& shape : others) {
    SourceRow piece = whole;
    piece.piece = part_type(shape.type);
    piece.shape = std::move(shape);
    visit(piece);
  }
}

}  // namespace xics
