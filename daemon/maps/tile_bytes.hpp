#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// What is in one tile: a picture, or a Mapbox Vector Tile, either of which may be gzipped.
namespace xics {

constexpr std::string_view vector_tile_type = "application/vnd.mapbox-vector-tile";

inline bool is_gzipped(std::string_view bytes) { return bytes.starts_with("\x1f\x8b"); }
// The bytes themselves unless they are gzipped. Throws for a damaged stream, or one far larger than any tile.
std::string ungzipped(std::string_view bytes);

// The names of a vector tile's layers. Nothing for any other bytes.
std::optional<std::vector<std::string>> vector_layers_in(std::string_view plain);
// Of a tile as it is stored. Empty when it is neither kind, or is damaged.
std::string_view media_type_of_tile(std::string_view stored);

struct VectorSchema {
  // The app has a style of this name.
  std::string_view id;
  // For a file that names none.
  std::string_view credit;
};
// Null unless the names are those of a schema that the app can draw.
const VectorSchema* schema_with_layers(const std::vector<std::string>& layers);

}  // namespace xics
