#include "storage/tiles/tile.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace xics {

WorldPoint world_point(Position position) {
  constexpr double edge_of_world = 85.051128;
  const double sine = std::sin(std::clamp(position.lat, -edge_of_world, edge_of_world) * std::numbers::pi / 180);
  return {std::clamp(position.lon / 360 + 0.5, 0.0, 1.0),
          0.5 - std::log((1 + sine) / (1 - sine)) / (4 * std::numbers::pi)};
}

Tile Tile::at(Position position, int zoom) {
  const WorldPoint point = world_point(position);
  const auto index = [&](double fraction) {
    return std::min(static_cast<std::int64_t>(std::ldexp(fraction, zoom)), (std::int64_t{1} << zoom) - 1);
  };
  return {zoom, index(point.x), index(point.y)};
}

bool Tile::exists() const {
  return zoom >= 0 && zoom <= deepest_zoom && std::min(x, y) >= 0 && std::max(x, y) < (std::int64_t{1} << zoom);
}

}  // namespace xics
