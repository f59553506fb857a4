#pragma once

#include "storage/base/json.hpp"
#include "storage/base/uuid.hpp"
#include "storage/model/ids.hpp"

namespace xics {

constexpr std::string_view geojson_type = "application/geo+json";
constexpr std::string_view openapi_type = "application/vnd.oai.openapi+json;version=3.0";
constexpr std::string_view crs84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";

Json link_json(std::string_view relation, const std::string& href, std::string_view type = "application/json");
// Throws unless `name` stands for longitude and latitude in WGS 84. `place` is the header or parameter that gave it.
void check_crs(std::string_view name, std::string_view place);

// "/api/live/collections/shelter".
std::string collection_path(const LayerKey& layer);
std::string feature_path(const LayerKey& layer, Uuid id);

}  // namespace xics
