#include "daemon/formats/common/source.hpp"

#include <utility>

#include "daemon/formats/common/places/position.hpp"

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
