#pragma once

#include <string>

#include "storage/tiles/tile.hpp"

namespace xics {

// Whether it is the address of a PMTiles archive, and not a pattern.
bool is_archive_address(std::string_view url);

// The pattern that asks the WMS at `service` for these layers, in Web Mercator.
std::string wms_pattern(std::string_view service, std::string_view layers);

// Fills in {z}, {x} and {y} (or {-y}, counted from the south), or else {bbox}. Throws for a pattern that lacks one.
std::string address_of_tile(std::string pattern, const Tile& tile);

}  // namespace xics
