#pragma once

#include "daemon/api/router.hpp"

// Each is defined in the file of its name.
namespace xics {

Routes account_routes();
Routes attachment_routes();
Routes collection_routes();
Routes edit_routes();
Routes exchange_routes();
Routes feature_routes();
Routes field_routes();
Routes history_routes();
Routes node_routes();
Routes upkeep_routes();

constexpr std::string_view geojson_type = "application/geo+json";

// "/api/live/collections/shelter".
std::string collection_path(const LayerKey& layer);
std::string feature_path(const LayerKey& layer, Uuid id);

}  // namespace xics
