#include "storage/model/geometry.hpp"

#include <GeographicLib/Geodesic.hpp>
#include <GeographicLib/MGRS.hpp>
#include <GeographicLib/UTMUPS.hpp>
#include <algorithm>
#include <array>
#include <cmath>

#include "storage/base/bytes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr std::array<std::string_view, 6> shape_names{"Point",      "LineString",      "Polygon",
                                                      "MultiPoint", "MultiLineString", "MultiPolygon"};
constexpr std::uint8_t wkb_little_endian = 1;
constexpr std::size_t wkb_header_size = 5;

void check_position(Position position) {
  if (!(std::abs(position.lon) <= 180)) fail(Errc::invalid, "longitude {} is outside -180 to 180", position.lon);
  if (std::abs(position.lat) <= 90) return;
  const bool swapped = std::abs(position.lon) <= 90 && std::abs(position.lat) <= 180;
  fail(Errc::invalid, "latitude {} is outside -90 to 90{}", position.lat, swapped ? "; longitude comes first" : "");
}

void check_ring(ShapeType type, const Shape::Ring& ring) {
  if (type == ShapeType::point && ring.size() != 1) fail(Errc::invalid, "a point needs one position");
  if (type == ShapeType::line && ring.size() < 2) fail(Errc::invalid, "a line needs two positions or more");
  if (type == ShapeType::polygon && ring.size() < 4)
    fail(Errc::invalid, "a polygon's ring needs four positions or more");
  if (type == ShapeType::polygon && ring.front() != ring.back())
    fail(Errc::invalid, "a polygon's ring must end where it begins");
  for (const Position position : ring) check_position(position);
}

void put_wkb_count(ByteWriter& out, std::size_t count) { out.fixed(static_cast<std::uint32_t>(count)); }

void put_wkb_header(ByteWriter& out, ShapeType type) {
  out.byte(wkb_little_endian).fixed(static_cast<std::uint32_t>(type));
}

ShapeType take_wkb_header(ByteReader& in) {
  const std::uint8_t order = in.byte();
  const auto type = in.fixed<std::uint32_t>();
  if (order != wkb_little_endian || type < 1 || type > shape_names.size())
    fail(Errc::invalid, "unknown WKB geometry type {}", type);
  return static_cast<ShapeType>(type);
}

Shape::Part take_wkb_part(ByteReader& in, ShapeType type) {
  Shape::Part part;
  for (auto rings = type == ShapeType::polygon ? in.fixed<std::uint32_t>() : 1U; rings > 0; --rings) {
    Shape::Ring& ring = part.emplace_back();
    for (auto count = type == ShapeType::point ? 1U : in.fixed<std::uint32_t>(); count > 0; --count)
      ring.push_back(in.fixed<Position>());
  }
  return part;
}

Shape shape_of_wkb(std::string_view wkb) {
  ByteReader in{wkb};
  Shape shape{take_wkb_header(in), {}};
  for (auto parts = is_multi(shape.type) ? in.fixed<std::uint32_t>() : 1U; parts > 0; --parts) {
    if (is_multi(shape.type) && take_wkb_header(in) != part_type(shape.type))
      fail(Errc::invalid, "a {} has a part of another type", geojson_name(shape.type));
    shape.parts.push_back(take_wkb_part(in, part_type(shape.type)));
  }
  return shape;
}

// Clips the segment to each axis in turn, and sees whether any of it is left.
bool segment_touches(Position a, Position b, const Box& box) {
  double enter = 0;
  double leave = 1;
  const auto clip = [&](double from, double to, double low, double high) {
    if (from == to) return from >= low && from <= high;
    const double first = (low - from) / (to - from);
    const double second = (high - from) / (to - from);
    enter = std::max(enter, std::min(first, second));
    leave = std::min(leave, std::max(first, second));
    return enter <= leave;
  };
  return clip(a.lon, b.lon, box.west, box.east) && clip(a.lat, b.lat, box.south, box.north);
}

bool polygon_contains(const Shape::Part& polygon, Position point) {
  bool inside = false;
  for (const Shape::Ring& ring : polygon)
    for (std::size_t i = 1; i < ring.size(); ++i) {
      const Position a = ring[i - 1];
      const Position b = ring[i];
      if ((a.lat > point.lat) != (b.lat > point.lat) &&
          point.lon < a.lon + (b.lon - a.lon) * (point.lat - a.lat) / (b.lat - a.lat))
        inside = !inside;
    }
  return inside;
}

}  // namespace

std::optional<Box> parse_box(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string_view part : split(text, ',')) {
    const std::optional<double> number = parse_double(trimmed(part));
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  if (numbers.size() != 4 && numbers.size() != 6) return std::nullopt;
  const std::size_t second = numbers.size() / 2;
  const Box box{numbers[0], numbers[1], numbers[second], numbers[second + 1]};
  return box.south <= box.north && box.south <= 90 && box.north >= -90 ? std::optional{box} : std::nullopt;
}

void Box::extend(Position position) { extend(Box{position.lon, position.lat, position.lon, position.lat}); }

void Box::extend(const Box& other) {
  *this = {std::min(west, other.west), std::min(south, other.south), std::max(east, other.east),
           std::max(north, other.north)};
}

bool Box::contains(Position position) const {
  return position.lon >= west && position.lon <= east && position.lat >= south && position.lat <= north;
}

std::string_view geojson_name(ShapeType type) { return shape_names.at(static_cast<std::size_t>(type) - 1); }

std::optional<ShapeType> shape_type_named(std::string_view geojson_name) {
  const auto* found = std::find(shape_names.begin(), shape_names.end(), geojson_name);
  if (found == shape_names.end()) return std::nullopt;
  return static_cast<ShapeType>(found - shape_names.begin() + 1);
}

ShapeType part_type(ShapeType type) {
  return is_multi(type) ? static_cast<ShapeType>(static_cast<int>(type) - 3) : type;
}

ShapeType multi_type(ShapeType type) { return static_cast<ShapeType>(static_cast<int>(part_type(type)) + 3); }

bool Shape::close_rings() {
  if (part_type(type) != ShapeType::polygon) return false;
  bool any_open = false;
  for (Part& part : parts)
    for (Ring& ring : part)
      if (!ring.empty() && ring.front() != ring.back()) {
        ring.push_back(ring.front());
        any_open = true;
      }
  return any_open;
}

Box Shape::bounds() const {
  Box box;
  for (const Part& part : parts)
    for (const Ring& ring : part)
      for (const Position position : ring) box.extend(position);
  return box;
}

bool Shape::touches(const Box& box) const {
  for (const Part& part : parts) {
    for (const Ring& ring : part)
      for (std::size_t i = 0; i < ring.size(); ++i)
        if (box.contains(ring[i]) || (i > 0 && segment_touches(ring[i - 1], ring[i], box))) return true;
    if (part_type(type) == ShapeType::polygon && polygon_contains(part, box.centre())) return true;
  }
  return false;
}

Geometry::Geometry(const Shape& shape) {
  const ShapeType each = part_type(shape.type);
  if (shape.parts.empty() || (!is_multi(shape.type) && shape.parts.size() > 1))
    fail(Errc::invalid, "a {} cannot have {} parts", geojson_name(shape.type), shape.parts.size());
  ByteWriter out;
  std::size_t vertices = 0;
  if (is_multi(shape.type)) {
    put_wkb_header(out, shape.type);
    put_wkb_count(out, shape.parts.size());
  }
  for (const Shape::Part& part : shape.parts) {
    if (part.empty()) fail(Errc::invalid, "a polygon needs a ring");
    put_wkb_header(out, each);
    if (each == ShapeType::polygon) put_wkb_count(out, part.size());
    for (const Shape::Ring& ring : part) {
      check_ring(each, ring);
      vertices += ring.size();
      if (each != ShapeType::point) put_wkb_count(out, ring.size());
      // Adding zero turns -0.0 into 0.0, which is the same place.
      for (const Position position : ring) out.fixed(Position{position.lon + 0.0, position.lat + 0.0});
    }
  }
  if (vertices > limits::vertices)
    fail(Errc::too_large, "the geometry has {} positions; the limit is {}", vertices, limits::vertices);
  wkb_ = out.take();
}

Geometry Geometry::from_wkb(std::string_view wkb) { return Geometry{shape_of_wkb(wkb)}; }

Shape Geometry::shape() const { return shape_of_wkb(wkb_); }

Box Geometry::bounds() const {
  if (type() != ShapeType::point) return shape().bounds();
  Box box;
  box.extend(ByteReader{std::string_view{wkb_}.substr(wkb_header_size)}.fixed<Position>());
  return box;
}

std::string mgrs_of(Position position) {
  constexpr int ten_metres = 4;
  int zone = 0;
  bool north = false;
  double x = 0;
  double y = 0;
  std::string square;
  GeographicLib::UTMUPS::Forward(position.lat, position.lon, zone, north, x, y);
  GeographicLib::MGRS::Forward(zone, north, x, y, position.lat, ten_metres, square);
  return square;
}

double metres_between(Position a, Position b) {
  double metres = 0;
  GeographicLib::Geodesic::WGS84().Inverse(a.lat, a.lon, b.lat, b.lon, metres);
  return metres;
}

}  // namespace xics
