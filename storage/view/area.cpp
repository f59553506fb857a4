#include "storage/view/area.hpp"

#include <algorithm>
#include <cmath>

namespace xics {
namespace {

double turn(Position a, Position b, Position c) {
  return (b.lon - a.lon) * (c.lat - a.lat) - (b.lat - a.lat) * (c.lon - a.lon);
}

double distance_to_segment(Position point, Position a, Position b) {
  const double dx = b.lon - a.lon;
  const double dy = b.lat - a.lat;
  const double squared = dx * dx + dy * dy;
  const double along =
      squared > 0 ? std::clamp(((point.lon - a.lon) * dx + (point.lat - a.lat) * dy) / squared, 0.0, 1.0) : 0;
  return std::hypot(a.lon + along * dx - point.lon, a.lat + along * dy - point.lat);
}

bool segments_within(Position a, Position b, Position c, Position d, double metres) {
  if (std::min(a.lon, b.lon) - metres > std::max(c.lon, d.lon) ||
      std::max(a.lon, b.lon) + metres < std::min(c.lon, d.lon) ||
      std::min(a.lat, b.lat) - metres > std::max(c.lat, d.lat) ||
      std::max(a.lat, b.lat) + metres < std::min(c.lat, d.lat))
    return false;
  if (turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0) return true;
  return std::min({distance_to_segment(a, c, d), distance_to_segment(b, c, d), distance_to_segment(c, a, b),
                   distance_to_segment(d, a, b)}) <= metres;
}

// A point counts as a segment of no length.
template <typename Test>
bool any_segment(const Shape& shape, Test test) {
  for (const Shape::Part& part : shape.parts)
    for (const Shape::Ring& ring : part)
      for (std::size_t i = 0; i < ring.size(); ++i)
        if (test(ring[i > 0 ? i - 1 : 0], ring[i])) return true;
  return false;
}

// Enough when no edges cross: a part is then wholly inside or wholly outside.
bool holds_a_part(const Shape& outer, const Shape& inner) {
  return part_type(outer.type) == ShapeType::polygon &&
         std::any_of(inner.parts.begin(), inner.parts.end(), [&](const Shape::Part& part) {
           const Position first = part[0][0];
           return outer.touches({first.lon, first.lat, first.lon, first.lat});
         });
}

}  // namespace

Area::Area(Shape shape, double metres) : flat_{std::move(shape)}, metres_{metres}, reach_{flat_.bounds()} {
  constexpr double step = 0.001;
  const Position origin{0, std::clamp(reach_.centre().lat, -89.0, 89.0)};
  metres_per_degree_ = {metres_between(origin, {step, origin.lat}) / step,
                        metres_between(origin, {0, origin.lat + step}) / step};
  const Position margin{metres / metres_per_degree_.lon, metres / metres_per_degree_.lat};
  reach_ = {reach_.west - margin.lon, reach_.south - margin.lat, reach_.east + margin.lon, reach_.north + margin.lat};
  flatten(flat_);
}

void Area::flatten(Shape& shape) const {
  for (Shape::Part& part : shape.parts)
    for (Shape::Ring& ring : part)
      for (Position& each : ring) each = {each.lon * metres_per_degree_.lon, each.lat * metres_per_degree_.lat};
}

bool Area::meets(Shape other) const {
  flatten(other);
  return holds_a_part(flat_, other) || holds_a_part(other, flat_) || any_segment(flat_, [&](Position a, Position b) {
           return any_segment(other, [&](Position c, Position d) { return segments_within(a, b, c, d, metres_); });
         });
}

}  // namespace xics
