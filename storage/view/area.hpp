#pragma once

#include "storage/model/geometry.hpp"

namespace xics {

inline bool overlap(const Box& a, const Box& b) {
  return a.west <= b.east && b.west <= a.east && a.south <= b.north && b.south <= a.north;
}

// A shape and all that lies within some metres of it. Distances are measured on a plane that touches the ellipsoid
// at the shape's centre, which errs by under 1% for an area 100 km across in Japan.
class Area {
 public:
  Area(Shape shape, double metres);

  // Nothing outside this box is in the area.
  [[nodiscard]] const Box& reach() const { return reach_; }
  // Whether any part of `other` is in the area.
  [[nodiscard]] bool meets(Shape other) const;

 private:
  // From degrees to metres east and north.
  void flatten(Shape& shape) const;

  Position metres_per_degree_;
  Shape flat_;
  double metres_;
  Box reach_;
};

}  // namespace xics
