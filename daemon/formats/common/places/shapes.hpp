#pragma once

#include "storage/model/geometry.hpp"

// Shapes as files have them: unchecked, and perhaps of several kinds at once.
namespace xics {

// A collection's members as one shape for each kind: polygons, then lines, then points.
std::vector<Shape> one_of_each_kind(std::vector<Shape> members);

// One shape for each kind. Takes either byte order, heights, and PostGIS's extensions. Throws for what is malformed.
std::vector<Shape> parse_wkb(std::string_view wkb);
// Several become a collection, and none is empty.
std::string unchecked_wkb(const std::vector<Shape>& shapes);

// Leaves out the parts and holes that no feature can have. A line of which only one position is left becomes that
// point. Nothing when no part is left.
std::optional<Shape> sound_parts_of(const Shape& shape);

// The numbers in a text, with any white space between. Nothing if a word is no number.
std::optional<std::vector<double>> numbers_in(std::string_view text);

}  // namespace xics
