#pragma once

#include <functional>
#include <memory>

#include "storage/base/file.hpp"
#include "storage/tiles/tile.hpp"

namespace xics {

struct MapDescription {
  std::string name;
  // As plain text.
  std::string credit;
  Box bounds;
  int min_zoom = 0;
  int max_zoom = 0;
  bool overlay = false;
  // Of vector tiles. Empty for pictures.
  std::string schema{};
  // Vector tiles that were made without the sea, which would pass for land.
  bool lacks_sea = false;
};

// An MBTiles or PMTiles file, known by its content. One thread at a time. Errors do not name the file.
class MapFile {
 public:
  static std::unique_ptr<MapFile> open(const Path& path);
  virtual ~MapFile() = default;

  // Throws for a file with no tiles, or with tiles that the app cannot draw.
  MapDescription describe();
  // Reads its whole structure, and its tiles: all of a small file's, and an even sample of a large one's.
  void check();
  // As it is stored. Empty when the file does not have it.
  virtual std::string tile(const Tile& tile) = 0;

 protected:
  explicit MapFile(std::uint64_t size) : size_{size} {}
  struct Stated {
    MapDescription description;
    // JSON that may have `vector_layers`.
    std::string json;
  };
  virtual Stated stated() = 0;
  virtual void check_structure() = 0;
  // One tile in `stride`, until `visit` returns false.
  virtual void for_each_tile(std::uint64_t stride, const std::function<bool(std::string_view)>& visit) = 0;

  std::uint64_t size_;
};

}  // namespace xics
