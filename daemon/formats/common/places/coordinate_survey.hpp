#pragma once

#include "daemon/formats/common/places/crs.hpp"
#include "storage/model/geometry.hpp"

namespace xics {

// What a file's coordinates themselves say of the system that they are in.
struct CoordinateSurvey {
  std::uint64_t placed = 0;
  std::uint64_t in_japan = 0;
  std::uint64_t too_large = 0;
  ShapeType largest = ShapeType::point;

  void add(const Shape& shape);
  // Throws, asking for --crs, if they belie `crs`. `could_be_metres` is false where the file calls them degrees.
  void check(const Crs& crs, bool could_be_metres) const;
};

}  // namespace xics
