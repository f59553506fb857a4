#pragma once

#include <span>

#include "storage/model/geometry.hpp"

namespace xics::atlas {

// For each cell of `box` cut into `side` by `side`, row by row from the south-west: how much of it the polygons cover,
// from 0 to 1. Exact but for a cell in which a ring crosses itself or another.
std::vector<double> covered_shares(std::span<const Shape> polygons, const Box& box, std::size_t side);

// In square degrees.
double area_of(std::span<const Shape> polygons);

}  // namespace xics::atlas
