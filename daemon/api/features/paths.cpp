#include "daemon/api/features/paths.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {

Json link_json(std::string_view relation, const std::string& href, std::string_view type) {
  return {{"rel", relation}, {"type", type}, {"href", href}};
}

void check_crs(std::string_view name, std::string_view place) {
  const std::string_view bare = name.substr(0, name.find_last_not_of(">] ") + 1);
  if (bare.ends_with("CRS84") || bare.ends_with("CRS84h")) return;
  throw Error{Errc::invalid,
              fmt::format("{} must be CRS84, which is longitude and latitude in WGS 84, not {}", place, shown(name)),
              std::string{place}};
}

std::string collection_path(const LayerKey& layer) {
  return fmt::format("/api/{}/collections/{}", name_of(layer.mode), layer.id);
}

std::string feature_path(const LayerKey& layer, Uuid id) { return collection_path(layer) + "/items/" + id.text(); }

}  // namespace xics
