#include "daemon/atlas/shares.hpp"

#include <algorithm>
#include <cmath>

namespace xics::atlas {
namespace {

double signed_area(const Shape::Ring& ring) {
  double twice = 0;
  for (std::size_t index = 1; index + 1 < ring.size(); ++index)
    twice += (ring[index].lon - ring[0].lon) * (ring[index + 1].lat - ring[0].lat) -
             (ring[index + 1].lon - ring[0].lon) * (ring[index].lat - ring[0].lat);
  return twice / 2;
}

// Each edge adds, or takes away, all that lies east of it in the rows that it crosses. Only the change from one cell to
// the next is noted, so the work follows the outline's length and not the area.
class ShareGrid {
 public:
  explicit ShareGrid(std::size_t side) : side_{side}, steps_(side * (side + 1)) {}

  // In cells.
  void add_edge(Position from, Position to, double sign) {
    if (from.lat == to.lat) return;
    if (from.lat > to.lat)
      std::swap(from, to);
    else
      sign = -sign;
    const double top = std::min(to.lat, end());
    const auto east_at = [&](double y) {
      return from.lon + (to.lon - from.lon) * (y - from.lat) / (to.lat - from.lat);
    };
    for (double y = std::max(from.lat, 0.0); y < top;) {
      const double next = std::min(std::floor(y) + 1, top);
      const double a = east_at(y);
      const double b = east_at(next);
      add_in_row(static_cast<std::size_t>(y), std::min(a, b), std::max(a, b), sign * (next - y));
      y = next;
    }
  }

  [[nodiscard]] std::vector<double> shares() const {
    std::vector<double> all(side_ * side_);
    for (std::size_t row = 0; row < side_; ++row) {
      double sum = 0;
      for (std::size_t column = 0; column < side_; ++column)
        all[row * side_ + column] = std::min(1.0, std::abs(sum += steps_[row * (side_ + 1) + column]));
    }
    return all;
  }

 private:
  [[nodiscard]] double end() const { return static_cast<double>(side_); }

  void add_in_row(std::size_t row, double west, double east, double height) {
    double* steps = &steps_[row * (side_ + 1)];
    const auto add = [&](double x, double part) {
      if (x >= end()) return;
      const double column = std::floor(std::max(x, 0.0));
      const double beyond = std::max(x, 0.0) - column;
      steps[static_cast<std::size_t>(column)] += part * (1 - beyond);
      steps[static_cast<std::size_t>(column) + 1] += part * beyond;
    };
    if (east - west < 1e-9) return add(west, height);
    for (double x = west; x < std::min(east, end());) {
      const double next = std::min(x < 0 ? 0 : std::floor(x) + 1, east);
      add((x + next) / 2, height * (next - x) / (east - west));
      x = next;
    }
  }

  std::size_t side_;
  std::vector<double> steps_;
};

}  // namespace

std::vector<double> covered_shares(std::span<const Shape> polygons, const Box& box, std::size_t side) {
  ShareGrid grid{side};
  const auto cells = static_cast<double>(side);
  const auto in_cells = [&](Position position) {
    return Position{(position.lon - box.west) / (box.east - box.west) * cells,
                    (position.lat - box.south) / (box.north - box.south) * cells};
  };
  for (const Shape& shape : polygons)
    for (const Shape::Part& part : shape.parts)
      for (const Shape::Ring& ring : part) {
        // Files turn their rings either way. The first counts, and the others are holes.
        const double sign = (signed_area(ring) >= 0) == (&ring == part.data()) ? 1 : -1;
        for (std::size_t index = 0; index < ring.size(); ++index) {
          const Position from = ring[index];
          const Position to = ring[index + 1 < ring.size() ? index + 1 : 0];
          if ((from.lat > box.south || to.lat > box.south) && (from.lat < box.north || to.lat < box.north))
            grid.add_edge(in_cells(from), in_cells(to), sign);
        }
      }
  return grid.shares();
}

double area_of(std::span<const Shape> polygons) {
  double area = 0;
  for (const Shape& shape : polygons)
    for (const Shape::Part& part : shape.parts)
      for (const Shape::Ring& ring : part) area += std::abs(signed_area(ring)) * (&ring == part.data() ? 1 : -1);
  return area;
}

}  // namespace xics::atlas
