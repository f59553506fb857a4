#pragma once

#include "storage/db/sqlite.hpp"
#include "storage/tiles/tile.hpp"

namespace xics {

// "image/png", "image/jpeg" or "image/webp" by the first bytes; empty for anything else.
std::string_view tile_media_type(std::string_view bytes);

// A file of raster tiles in the MBTiles 1.3 format. One thread at a time. Every failure names the file.
class MbTiles {
 public:
  struct Description {
    std::string name;
    std::string attribution;
    Box bounds;
    int min_zoom = 0;
    int max_zoom = 0;
  };

  enum class Open : bool { to_read, to_fill };
  // `to_fill` makes the file if there is none.
  MbTiles(const Path& file, Open purpose);

  // Throws for a file that has no tiles, or tiles that are no images.
  Description describe();
  // Empty when the file does not have it.
  std::string tile(const Tile& tile);
  // Empty when it has none at all.
  std::string any_tile();
  // Empty when unset.
  std::string metadata(std::string_view name);
  // Empty when unset or malformed.
  Box bounds();

  void set_metadata(std::string_view name, std::string_view value);
  // True for a tile that is held, and for one that the server is known not to have.
  bool is_settled(const Tile& tile);
  // Empty `bytes` record that the server has no such tile. Each call stands alone, so a fetch can stop anywhere.
  void settle(const Tile& tile, std::string_view bytes);

 private:
  Path file_;
  Database database_;
};

}  // namespace xics
