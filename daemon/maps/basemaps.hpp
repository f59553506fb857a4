#pragma once

#include "daemon/maps/map_file.hpp"
#include "storage/base/json.hpp"
#include "storage/references/references.hpp"

// A node's base maps and overlays: the fleet's, which are reference files, and those in its own `basemaps/` folder.
// Nothing is cached, so a file works as soon as it has arrived or been copied in.
namespace xics {

constexpr std::string_view basemap_kind = "basemap";

// Throws for a name that could lead out of the folder.
void check_basemap_name(std::string_view name);
// Where `basemap fetch` fills it. A signpost there is taken away, since the fleet's files must never change.
Path claim_basemap_file(const Path& data_folder, std::string_view name);
// Links that place to the fleet's file, for programs that look for an imported GeoTIFF's tiles there.
void signpost_basemap(Store& store, std::string_view id);

// As GET /api/basemaps. A file that cannot be used is named under `problems`, and the others still work.
Json list_basemaps(Store& store);

struct ServedTile {
  // Perhaps gzipped.
  std::string bytes;
  std::string_view media_type;
};
// Throws Errc::not_found. A damaged file of the fleet's is dropped, to be fetched again.
ServedTile basemap_tile(Store& store, std::string_view id, const Tile& tile, Stamp now);

// Checks the file and takes it over, for the whole fleet. Returns whether it replaced a map of that name.
bool add_basemap(Store& store, const Actor& actor, const std::string& name, const Path& file);
// `name` or, if another box's map has that, a name of this box's own: two sites' pictures are often named alike.
std::string own_basemap_name(Store& store, const std::string& name, const std::string& box);
// Gives the fleet a copy of a file in this box's folder, and returns the name that it has there.
std::string share_basemap(Store& store, const Actor& actor, const std::string& name, const std::string& box,
                          const Path& temp_folder);
// From every box. Throws Errc::not_found.
void remove_basemap(Store& store, const Actor& actor, std::string_view id);

// Nothing unless a map of that id is here.
std::optional<MapDescription> describe_basemap(Store& store, std::string_view id);

}  // namespace xics
