#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace xics {

// Degrees in WGS 84.
struct Position {
  double lon = 0;
  double lat = 0;
  bool operator==(const Position&) const = default;
};

struct Box {
  double west = std::numeric_limits<double>::infinity();
  double south = std::numeric_limits<double>::infinity();
  double east = -std::numeric_limits<double>::infinity();
  double north = -std::numeric_limits<double>::infinity();

  void extend(Position position);
  void extend(const Box& other);
  [[nodiscard]] bool empty() const { return west > east; }
  [[nodiscard]] bool contains(Position position) const;
  [[nodiscard]] Position centre() const { return {(west + east) / 2, (south + north) / 2}; }
  bool operator==(const Box&) const = default;
};

// "WEST,SOUTH,EAST,NORTH", or six numbers with heights, which are dropped. West may lie east of east.
std::optional<Box> parse_box(std::string_view text);

// Numbered as in WKB.
enum class ShapeType : std::uint8_t { point = 1, line, polygon, multi_point, multi_line, multi_polygon };

std::string_view geojson_name(ShapeType type);
std::optional<ShapeType> shape_type_named(std::string_view geojson_name);
inline bool is_multi(ShapeType type) { return type > ShapeType::polygon; }
// What each part is: a point, a line or a polygon.
ShapeType part_type(ShapeType type);
ShapeType multi_type(ShapeType type);

// Every type has the same form: a point is one part with one ring of one position.
struct Shape {
  using Ring = std::vector<Position>;
  using Part = std::vector<Ring>;
  ShapeType type = ShapeType::point;
  std::vector<Part> parts;

  static Shape point(Position position) { return {ShapeType::point, {{{position}}}}; }
  // Returns whether any ring was open.
  bool close_rings();
  [[nodiscard]] Box bounds() const;
  [[nodiscard]] bool touches(const Box& box) const;
};

// A shape that passed the rules, kept as little-endian WKB so that equal shapes are equal bytes.
class Geometry {
 public:
  // Throws Errc::invalid for a coordinate out of range, or too few or too many positions.
  explicit Geometry(const Shape& shape);
  // Checks as above.
  static Geometry from_wkb(std::string_view wkb);
  // For bytes that wkb() gave.
  static Geometry from_trusted_wkb(std::string wkb) { return Geometry{std::move(wkb)}; }

  [[nodiscard]] Shape shape() const;
  [[nodiscard]] ShapeType type() const { return static_cast<ShapeType>(wkb_[1]); }
  [[nodiscard]] Box bounds() const;
  [[nodiscard]] const std::string& wkb() const { return wkb_; }
  bool operator==(const Geometry&) const = default;

 private:
  explicit Geometry(std::string wkb) : wkb_{std::move(wkb)} {}
  std::string wkb_;
};

// "54SVH93213497": the 10 m square that holds the position.
std::string mgrs_of(Position position);
double metres_between(Position a, Position b);

}  // namespace xics
