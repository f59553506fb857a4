#pragma once

#include "storage/model/geometry.hpp"

// Web Mercator, as XYZ tile servers and browsers use it.
namespace xics {

constexpr double tile_pixels = 256;
constexpr int deepest_zoom = 24;

// From 0 to 1, with the origin in the north-west.
struct WorldPoint {
  double x;
  double y;
};
WorldPoint world_point(Position position);

// `y` counts from the north.
struct Tile {
  int zoom = 0;
  std::int64_t x = 0;
  std::int64_t y = 0;

  static Tile at(Position position, int zoom);
  [[nodiscard]] bool exists() const;
};

}  // namespace xics
