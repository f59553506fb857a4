#pragma once

#include "storage/base/json.hpp"
#include "storage/tiles/mbtiles.hpp"

// The MBTiles files in a node's data folder. Nothing is cached, so a file works as soon as it is copied in.
namespace xics {

// Throws for a name that could lead out of the folder.
Path basemap_file(const Path& data_folder, std::string_view name);

// As GET /api/basemaps. A file that cannot be used is named under `problems`, and the others still work.
Json list_basemaps(const Path& data_folder);

}  // namespace xics
