#include "daemon/maps/fetch.hpp"

#include "daemon/maps/tile_server.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/tiles/mbtiles.hpp"

namespace xics {
namespace {

// The north-west and south-east tiles of the area.
std::pair<Tile, Tile> corner_tiles(const Box& area, int zoom) {
  return {Tile::at({area.west, area.north}, zoom), Tile::at({area.east, area.south}, zoom)};
}

void adopt(MbTiles& tiles, const FetchPlan& plan) {
  const std::string source = tiles.metadata("source");
  if (source != plan.url && !(source.empty() && tiles.any_tile().empty()))
    fail(Errc::conflict, "{} holds tiles from {}; choose another name", plan.file.string(),
         source.empty() ? "elsewhere" : shown(source));
  Box bounds = tiles.bounds();
  bounds.extend(plan.area);
  tiles.set_metadata("source", plan.url);
  tiles.set_metadata("name", plan.file.stem().string());
  tiles.set_metadata("attribution", plan.credit);
  tiles.set_metadata("bounds", fmt::format("{},{},{},{}", bounds.west, bounds.south, bounds.east, bounds.north));
}

// Stated as a level gets its first tile, so that a file left half done claims only what it has.
void note_level(MbTiles& tiles, std::int64_t zoom, std::string_view image) {
  const std::string_view type = tile_media_type(image);
  tiles.set_metadata("format", type == "image/jpeg" ? "jpg" : type.substr(type.find('/') + 1));
  tiles.set_metadata("minzoom",
                     std::to_string(std::min(zoom, parse_integer(tiles.metadata("minzoom")).value_or(zoom))));
  tiles.set_metadata("maxzoom",
                     std::to_string(std::max(zoom, parse_integer(tiles.metadata("maxzoom")).value_or(zoom))));
}

void fetch_level(MbTiles& tiles, TileServer& server, const Box& area, int zoom, FetchCounts& counts,
                 const std::function<void(const FetchCounts&)>& progress) {
  const auto [first, last] = corner_tiles(area, zoom);
  const std::uint64_t fetched_before = counts.fetched;
  for (Tile tile = first; tile.y <= last.y; ++tile.y)
    for (tile.x = first.x; tile.x <= last.x; ++tile.x) {
      if (tiles.is_settled(tile)) {
        ++counts.kept;
        continue;
      }
      const std::string image = server.fetch(tile);
      if (!image.empty() && counts.fetched == fetched_before) note_level(tiles, zoom, image);
      tiles.settle(tile, image);
      ++(image.empty() ? counts.absent : counts.fetched);
      progress(counts);
    }
}

}  // namespace

std::uint64_t FetchPlan::tile_count() const {
  std::uint64_t count = 0;
  for (int zoom = min_zoom; zoom <= max_zoom; ++zoom) {
    const auto [first, last] = corner_tiles(area, zoom);
    count += static_cast<std::uint64_t>((last.x - first.x + 1) * (last.y - first.y + 1));
  }
  return count;
}

FetchCounts fetch_area(const FetchPlan& plan, const std::function<void(const FetchCounts&)>& progress,
                       const std::function<void(const std::string&)>& say) {
  TileServer server{plan.url, plan.tiles_per_second, say};
  make_folder(folder_of(plan.file));
  MbTiles tiles{plan.file, MbTiles::Open::to_fill};
  adopt(tiles, plan);
  FetchCounts counts;
  try {
    for (int zoom = plan.min_zoom; zoom <= plan.max_zoom; ++zoom)
      fetch_level(tiles, server, plan.area, zoom, counts, progress);
    if (tiles.any_tile().empty())
      fail(Errc::not_found, "the server has no tile of that area; check the address and the box");
  } catch (const Error& error) {
    if (!tiles.any_tile().empty())
      fail(error.code(), "{}. The tiles so far are kept; run the same command again to carry on", error.what());
    // Otherwise a mistyped address would leave its name taken.
    std::filesystem::remove(plan.file);
    throw;
  }
  return counts;
}

}  // namespace xics
