#pragma once

#include "storage/model/geometry.hpp"

// SpatiaLite's geometry blob is WKB behind a header with the SRID and bounding box, with its own marker before each
// part.
namespace xics {

std::string to_spatialite(const Geometry& geometry);
Geometry from_spatialite(std::string_view blob);
Box spatialite_bounds(std::string_view blob);

}  // namespace xics
