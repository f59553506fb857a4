#include "daemon/maps/map_file.hpp"

#include <nlohmann/json.hpp>

#include "daemon/maps/pmtiles.hpp"
#include "daemon/maps/tile_bytes.hpp"
#include "storage/base/error.hpp"
#include "storage/base/json.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/tiles/mbtiles.hpp"

namespace xics {
namespace {

// A credit is often written as HTML. The app shows it as text, where tags would be clutter.
std::string without_markup(std::string_view html) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 8> entities{{{"&copy;", "©"},
                                                                                   {"&amp;", "&"},
                                                                                   {"&nbsp;", " "},
                                                                                   {"&#169;", "©"},
                                                                                   {"&lt;", "<"},
                                                                                   {"&gt;", ">"},
                                                                                   {"&quot;", "\""},
                                                                                   {"&#39;", "'"}}};
  std::string text;
  while (!html.empty()) {
    const auto* entity =
        std::find_if(entities.begin(), entities.end(), [&](const auto& each) { return html.starts_with(each.first); });
    const std::size_t tag_end = html.front() == '<' ? html.find('>') : std::string_view::npos;
    if (tag_end != std::string_view::npos) {
      html.remove_prefix(tag_end + 1);
    } else {
      text += entity != entities.end() ? entity->second : html.substr(0, 1);
      html.remove_prefix(entity != entities.end() ? entity->first.size() : 1);
    }
  }
  return text;
}

// SQLite's own words name the file and its tables, which mean nothing to whoever added a map.
template <typename Read>
auto reading_mbtiles(Read read) {
  try {
    return read();
  } catch (const Error& error) {
    if (error.code() == Errc::disk_full || error.code() == Errc::invalid) throw;
    fail(Errc::invalid, "the map file is damaged or was cut short");
  }
}

class MbTilesFile final : public MapFile {
 public:
  explicit MbTilesFile(const File& file) : MapFile{file.size()}, tiles_{file.path(), MbTiles::Open::to_read} {}

  std::string tile(const Tile& tile) override {
    return reading_mbtiles([&] { return tiles_.tile(tile); });
  }

 private:
  Stated stated() override {
    return reading_mbtiles([&] {
      const auto [min_zoom, max_zoom] = tiles_.levels();
      return Stated{{tiles_.metadata("name"), tiles_.metadata("attribution"), tiles_.bounds(), min_zoom, max_zoom,
                     tiles_.metadata("type") == "overlay"},
                    tiles_.metadata("json")};
    });
  }

  void check_structure() override {
    if (!reading_mbtiles([&] { return tiles_.is_sound(); }))
      fail(Errc::invalid, "the map file is damaged or was cut short");
  }

  void for_each_tile(std::uint64_t stride, const std::function<bool(std::string_view)>& visit) override {
    std::uint64_t count = 0;
    reading_mbtiles(
        [&] { tiles_.for_each([&](std::string_view bytes) { return count++ % stride != 0 || visit(bytes); }); });
  }

  MbTiles tiles_;
};

class PmTilesFile final : public MapFile {
 public:
  explicit PmTilesFile(File file)
      : MapFile{file.size()}, file_{std::move(file)}, tiles_{[this](PmTiles::Range range) {
          return file_.read_at(range.offset, static_cast<std::size_t>(range.length));
        }} {
    if (tiles_.size() > size_) fail(Errc::invalid, "the map file is damaged or was cut short");
  }

  std::string tile(const Tile& tile) override {
    const auto range = tiles_.find(tile);
    return range ? tiles_.read(*range) : "";
  }

 private:
  Stated stated() override {
    std::string text = tiles_.metadata();
    const Json json = parse_json(text.empty() ? "{}" : text, "the map file's metadata");
    return {{text_or_empty(json, "name"), text_or_empty(json, "attribution"), tiles_.bounds, tiles_.min_zoom,
             tiles_.max_zoom, text_or_empty(json, "type") == "overlay"},
            std::move(text)};
  }

  // Walking the directories for the tiles checks them.
  void check_structure() override {}

  void for_each_tile(std::uint64_t stride, const std::function<bool(std::string_view)>& visit) override {
    std::uint64_t count = 0;
    tiles_.for_each_tile([&](PmTiles::Range range) { return count++ % stride != 0 || visit(tiles_.read(range)); });
  }

  File file_;
  PmTiles tiles_;
};

std::vector<std::string> layers_stated_in(const std::string& text) {
  std::vector<std::string> names;
  const Json json = parse_json(text.empty() ? "{}" : text, "the map file's metadata");
  if (const Json* layers = member(json, "vector_layers"))
    for (const Json& layer : *layers) names.push_back(text_or_empty(layer, "id"));
  return names;
}

}  // namespace

std::unique_ptr<MapFile> MapFile::open(const Path& path) {
  File file = File::open(path);
  if (file.read_at(0, 15) == "SQLite format 3")
    return reading_mbtiles([&] { return std::make_unique<MbTilesFile>(file); });
  return std::make_unique<PmTilesFile>(std::move(file));
}

MapDescription MapFile::describe() {
  constexpr int most_sampled = 200;
  Stated said = stated();
  MapDescription& map = said.description;
  std::string_view type;
  std::vector<std::string> layers;
  int sampled = 0;
  for_each_tile(1, [&](std::string_view bytes) {
    if (bytes.empty()) return true;
    type = media_type_of_tile(bytes);
    if (type.empty()) fail(Errc::invalid, "the map's tiles are neither PNG, JPEG, WebP nor vector tiles");
    if (type != vector_tile_type) return false;
    if (sampled == 0) layers = layers_stated_in(said.json);
    for (std::string& name : vector_layers_in(ungzipped(bytes)).value_or(std::vector<std::string>{}))
      if (std::ranges::count(layers, name) == 0) layers.push_back(std::move(name));
    return ++sampled < most_sampled && schema_with_layers(layers) == nullptr;
  });
  if (type.empty()) fail(Errc::invalid, "the map file has no tiles");
  map.credit = without_markup(map.credit);
  if (type == vector_tile_type) {
    const VectorSchema* schema = schema_with_layers(layers);
    if (schema == nullptr)
      fail(Errc::invalid,
           "these vector tiles are not in the OpenMapTiles, Protomaps or GSI schema: their layers are {}",
           shown(joined(layers, ", ")));
    map.schema = schema->id;
    // Tools call any vector file an overlay unless they are told otherwise, and these are streets.
    map.overlay = false;
    if (trimmed(map.credit).empty()) map.credit = schema->credit;
  }
  if (map.bounds.west >= map.bounds.east || map.bounds.south >= map.bounds.north) map.bounds = {-180, -85, 180, 85};
  if (map.schema == "openmaptiles")
    map.lacks_sea = ungzipped(tile(Tile::at(map.bounds.centre(), map.min_zoom))).find("ocean") == std::string::npos;
  return std::move(map);
}

void MapFile::check() {
  check_structure();
  for_each_tile(size_ / (64 * limits::mib) + 1, [](std::string_view bytes) {
    if (!bytes.empty() && media_type_of_tile(bytes).empty())
      fail(Errc::invalid, "the map file is damaged or was cut short");
    return true;
  });
}

}  // namespace xics
