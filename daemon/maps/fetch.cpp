#include "daemon/maps/fetch.hpp"

#include <nlohmann/json.hpp>

#include "daemon/maps/tile_address.hpp"
#include "daemon/maps/tile_bytes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/json.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/tiles/mbtiles.hpp"

namespace xics {
namespace {

// The north-west and south-east tiles of the area.
std::pair<Tile, Tile> corner_tiles(const Box& area, int zoom) {
  return {Tile::at({area.west, area.north}, zoom), Tile::at({area.east, area.south}, zoom)};
}

// Stated as a level gets its first tile, so that a file left half done claims only what it has.
void note_level(MbTiles& tiles, std::int64_t zoom, std::string_view type) {
  tiles.set_metadata("format", type == vector_tile_type ? "pbf"
                               : type == "image/jpeg"   ? "jpg"
                                                        : type.substr(type.find('/') + 1));
  tiles.set_metadata("minzoom",
                     std::to_string(std::min(zoom, parse_integer(tiles.metadata("minzoom")).value_or(zoom))));
  tiles.set_metadata("maxzoom",
                     std::to_string(std::max(zoom, parse_integer(tiles.metadata("maxzoom")).value_or(zoom))));
}

}  // namespace

AreaFetch::AreaFetch(FetchPlan plan, std::function<void(const std::string&)> say)
    : plan_{std::move(plan)}, server_{plan_.url, plan_.requests_per_second, std::move(say)} {
  if (!is_archive_address(plan_.url)) {
    address_of_tile(plan_.url, {});
    return;
  }
  narrow_to_archive(
      archive_.emplace([this](PmTiles::Range range) { return server_.range(range.offset, range.length); }));
}

void AreaFetch::narrow_to_archive(const PmTiles& archive) {
  const Box& held = archive.bounds;
  Box& area = plan_.area;
  if (held.west < held.east)
    area = {std::max(area.west, held.west), std::max(area.south, held.south), std::min(area.east, held.east),
            std::min(area.north, held.north)};
  plan_.min_zoom = std::max(plan_.min_zoom, archive.min_zoom);
  plan_.max_zoom = std::min(plan_.max_zoom, archive.max_zoom);
  if (area.empty() || area.south > area.north || plan_.min_zoom > plan_.max_zoom)
    fail(Errc::not_found, "the archive has only {},{},{},{} at zoom {}-{}", held.west, held.south, held.east,
         held.north, archive.min_zoom, archive.max_zoom);
  const std::string text = archive.metadata();
  const Json metadata = parse_json(text.empty() ? "{}" : text, "the map file's metadata");
  if (plan_.credit.empty()) plan_.credit = text_or_empty(metadata, "attribution");
  if (const Json* layers = member(metadata, "vector_layers")) layers_json_ = json_text({{"vector_layers", *layers}});
}

std::uint64_t AreaFetch::tile_count() const {
  std::uint64_t count = 0;
  for (int zoom = plan_.min_zoom; zoom <= plan_.max_zoom; ++zoom) {
    const auto [first, last] = corner_tiles(plan_.area, zoom);
    count += static_cast<std::uint64_t>((last.x - first.x + 1) * (last.y - first.y + 1));
  }
  return count;
}

void AreaFetch::adopt(MbTiles& tiles) const {
  const std::string source = tiles.metadata("source");
  if (source != plan_.url && !(source.empty() && tiles.any_tile().empty()))
    fail(Errc::conflict, "{} holds tiles from {}; choose another name", plan_.file.string(),
         source.empty() ? "elsewhere" : shown(source));
  Box bounds = tiles.bounds();
  bounds.extend(plan_.area);
  tiles.set_metadata("source", plan_.url);
  tiles.set_metadata("name", plan_.file.stem().string());
  tiles.set_metadata("attribution", plan_.credit);
  tiles.set_metadata("bounds", fmt::format("{},{},{},{}", bounds.west, bounds.south, bounds.east, bounds.north));
  if (plan_.overlay) tiles.set_metadata("type", "overlay");
  if (!layers_json_.empty()) tiles.set_metadata("json", layers_json_);
}

void AreaFetch::keep(MbTiles& tiles, const Tile& tile, std::string_view bytes) {
  if (!bytes.empty() && std::exchange(noted_level_, tile.zoom) != tile.zoom)
    note_level(tiles, tile.zoom, media_type_of_tile(bytes));
  tiles.settle(tile, bytes);
  ++(bytes.empty() ? counts_.absent : counts_.fetched);
  progress_(counts_);
}

// Neighbours on the ground mostly lie together in the archive, so one request brings many.
void AreaFetch::cut_from_archive(MbTiles& tiles, PmTiles& archive, const std::vector<Tile>& wanted) {
  constexpr std::uint64_t widest_gap = 32 * limits::kib;
  constexpr std::uint64_t most_at_once = 2 * limits::mib;
  std::vector<std::pair<PmTiles::Range, Tile>> found;
  std::vector<Tile> absent;
  for (const Tile& tile : wanted) {
    if (const auto range = archive.find(tile))
      found.emplace_back(*range, tile);
    else
      absent.push_back(tile);
  }
  tiles.all_or_none([&] {
    for (const Tile& tile : absent) keep(tiles, tile, {});
  });
  std::ranges::sort(found, {}, [](const auto& each) { return each.first.offset; });
  for (auto first = found.begin(); first != found.end();) {
    PmTiles::Range span = first->first;
    auto last = std::next(first);
    for (; last != found.end() && last->first.offset <= span.end() + widest_gap &&
           last->first.end() - span.offset <= most_at_once;
         ++last)
      span.length = std::max(span.length, last->first.end() - span.offset);
    const std::string bytes = archive.read(span);
    tiles.all_or_none([&] {
      for (; first != last; ++first) {
        const std::string_view tile = std::string_view{bytes}.substr(
            static_cast<std::size_t>(first->first.offset - span.offset), static_cast<std::size_t>(first->first.length));
        if (!tile.empty() && media_type_of_tile(tile).empty())
          fail(Errc::invalid, "the map file is damaged or was cut short");
        keep(tiles, first->second, tile);
      }
    });
  }
}

void AreaFetch::fetch_level(MbTiles& tiles, int zoom) {
  const auto [first, last] = corner_tiles(plan_.area, zoom);
  std::vector<Tile> wanted;
  for (Tile tile = first; tile.y <= last.y; ++tile.y)
    for (tile.x = first.x; tile.x <= last.x; ++tile.x) {
      if (tiles.is_settled(tile))
        ++counts_.kept;
      else
        wanted.push_back(tile);
    }
  if (archive_) return cut_from_archive(tiles, *archive_, wanted);
  for (const Tile& tile : wanted) keep(tiles, tile, server_.tile(tile));
}

FetchCounts AreaFetch::run(std::function<void(const FetchCounts&)> progress) {
  progress_ = std::move(progress);
  make_folder(folder_of(plan_.file));
  MbTiles tiles{plan_.file, MbTiles::Open::to_fill};
  adopt(tiles);
  try {
    for (int zoom = plan_.min_zoom; zoom <= plan_.max_zoom; ++zoom) fetch_level(tiles, zoom);
    if (tiles.any_tile().empty())
      fail(Errc::not_found, "the server has no tile of that area; check the address and the box");
  } catch (const Error& error) {
    if (!tiles.any_tile().empty())
      fail(error.code(), "{}. The tiles so far are kept; run the same command again to carry on", error.what());
    // Otherwise a mistyped address would leave its name taken.
    std::filesystem::remove(plan_.file);
    throw;
  }
  return counts_;
}

}  // namespace xics
