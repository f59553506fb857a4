#include "daemon/maps/tile_bytes.hpp"

#include <zlib.h>

#include <algorithm>
#include <memory>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/tiles/mbtiles.hpp"

namespace xics {
namespace {

// Calls `visit` with the number and bytes of each length-delimited field of a Protocol Buffers message.
template <typename Visit>
bool for_each_field(std::string_view message, Visit visit) {
  for (ByteReader in{message}; !in.done();) {
    const std::uint64_t key = in.number();
    switch (key & 7) {
      case 0:
        in.number();
        break;
      case 1:
        in.raw(8);
        break;
      case 2:
        if (!visit(key >> 3, in.text())) return false;
        break;
      case 5:
        in.raw(4);
        break;
      default:
        return false;
    }
  }
  return true;
}

}  // namespace

std::string ungzipped(std::string_view bytes) {
  if (!is_gzipped(bytes)) return std::string{bytes};
  constexpr std::size_t most_bytes = 32 * limits::mib;
  constexpr int with_gzip_header = 15 + 16;
  z_stream stream{};
  inflateInit2(&stream, with_gzip_header);
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> owner{&stream, &inflateEnd};
  stream.next_in = const_cast<unsigned char*>(unsigned_data(bytes));
  stream.avail_in = static_cast<unsigned>(bytes.size());
  std::string plain;
  int result = Z_OK;
  while (result == Z_OK && plain.size() < most_bytes) {
    plain.resize(std::min(most_bytes, 2 * (plain.size() + bytes.size())));
    stream.next_out = writable_data(plain) + stream.total_out;
    stream.avail_out = static_cast<unsigned>(plain.size() - stream.total_out);
    result = inflate(&stream, Z_NO_FLUSH);
  }
  if (result != Z_STREAM_END) fail(Errc::invalid, "the map file is damaged or was cut short");
  plain.resize(stream.total_out);
  return plain;
}

std::optional<std::vector<std::string>> vector_layers_in(std::string_view plain) {
  constexpr std::uint64_t layer_field = 3;
  constexpr std::uint64_t name_field = 1;
  std::vector<std::string> names;
  const auto read_layer = [&](std::uint64_t field, std::string_view layer) {
    return field == layer_field && for_each_field(layer, [&](std::uint64_t inner, std::string_view bytes) {
             if (inner == name_field) names.emplace_back(bytes);
             return true;
           });
  };
  try {
    if (for_each_field(plain, read_layer) && (plain.empty() || !names.empty())) return names;
    return std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::string_view media_type_of_tile(std::string_view stored) {
  if (const std::string_view type = tile_media_type(stored); !type.empty() || stored.empty()) return type;
  try {
    const std::string plain = ungzipped(stored);
    return vector_layers_in(plain) ? vector_tile_type : tile_media_type(plain);
  } catch (const Error&) {
    return {};
  }
}

const VectorSchema* schema_with_layers(const std::vector<std::string>& layers) {
  struct Known {
    VectorSchema schema;
    // Any one of these, which the others lack.
    std::vector<std::string_view> signs;
  };
  static const std::vector<Known> known{
      {{"openmaptiles", "© OpenMapTiles © OpenStreetMap contributors"}, {"transportation", "transportation_name"}},
      {{"protomaps", "© OpenStreetMap contributors"}, {"earth"}},
      {{"gsi", "国土地理院最適化ベクトルタイル"}, {"RdCL", "Anno", "AdmArea", "WA"}},
      {{"gsi-experimental", "国土地理院ベクトルタイル提供実験"}, {"waterarea", "landforma", "transp"}},
  };
  for (const Known& each : known)
    if (std::ranges::find_first_of(layers, each.signs) != layers.end()) return &each.schema;
  return nullptr;
}

}  // namespace xics
