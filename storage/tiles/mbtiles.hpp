#pragma once

#include <functional>

#include "storage/db/sqlite.hpp"
#include "storage/tiles/tile.hpp"

namespace xics {

// "image/png", "image/jpeg" or "image/webp" by the first bytes; empty for anything else.
std::string_view tile_media_type(std::string_view bytes);

// A file of tiles in the MBTiles 1.3 format. One thread at a time. Every failure names the file.
class MbTiles {
 public:
  enum class Open : bool { to_read, to_fill };
  // `to_fill` makes the file if there is none.
  MbTiles(const Path& file, Open purpose);

  // The coarsest and the finest.
  std::pair<int, int> levels();
  // Reads all of the file.
  bool is_sound();
  // Until `visit` returns false.
  void for_each(const std::function<bool(std::string_view)>& visit);
  // Empty when the file does not have it.
  std::string tile(const Tile& tile);
  // Empty when it has none at all.
  std::string any_tile();
  // Empty when unset.
  std::string metadata(std::string_view name);
  // As stated, or else those of the coarsest level's tiles. Empty when there is neither.
  Box bounds();

  void set_metadata(std::string_view name, std::string_view value);
  // One write to the disk for all that `changes` does.
  void all_or_none(const std::function<void()>& changes);
  // True for a tile that is held, and for one that the server is known not to have.
  bool is_settled(const Tile& tile);
  // Empty `bytes` record that the server has no such tile. Each call stands alone, so a fetch can stop anywhere.
  void settle(const Tile& tile, std::string_view bytes);

 private:
  Database database_;
};

}  // namespace xics
