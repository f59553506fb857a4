#pragma once

#include "storage/base/uuid.hpp"
#include "storage/model/ids.hpp"

namespace xics {

constexpr std::string_view geojson_type = "application/geo+json";

// "/api/live/collections/shelter".
std::string collection_path(const LayerKey& layer);
std::string feature_path(const LayerKey& layer, Uuid id);

}  // namespace xics
