#include "daemon/exchange/row_id.hpp"

#include <cmath>

#include "storage/base/fnv.hpp"

namespace xics {

// Keys mostly count up at their end, so each of the first four bytes comes from two more of the key's characters.
Uuid row_id_by_key(std::string_view scope, std::string_view key) {
  Uuid id = Uuid::derived(scope, key);
  for (std::size_t byte = 0; byte < 4; ++byte) {
    const std::size_t left_off = std::min(key.size(), 8 - 2 * byte);
    id.bytes[byte] = static_cast<unsigned char>(fnv1a(key.substr(0, key.size() - left_off)) >> 16);
  }
  return id;
}

// Lists mostly go town by town, so the first bytes come from ever smaller squares of the map.
Uuid row_id_by_content(std::string_view scope, std::string_view content, const Value& geometry) {
  Uuid id = Uuid::derived(scope, content);
  if (geometry.geometry() == nullptr) return id;
  const Position centre = geometry.geometry()->bounds().centre();
  std::size_t byte = 0;
  for (const double degrees : {2.0, 0.25, 0.03125}) {
    const auto square = [&](double coordinate) { return static_cast<std::int64_t>(std::floor(coordinate / degrees)); };
    id.bytes[byte++] = static_cast<unsigned char>(square(centre.lon) * 16 + (square(centre.lat) & 15));
  }
  return id;
}

}  // namespace xics
