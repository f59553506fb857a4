#pragma once

#include "daemon/http/router.hpp"

// OGC API - Features at /ogc/{mode}, as docs/programs/ogc.md describes it. Each is defined in the file of its name.
namespace xics::ogc {

Routes collection_routes();
Routes edit_routes();
Routes item_routes();
Routes openapi_routes();
Routes schema_routes();

constexpr std::string_view items_pattern = "/ogc/{mode}/collections/{collectionId}/items";
constexpr std::string_view item_pattern = "/ogc/{mode}/collections/{collectionId}/items/{id}";
constexpr std::string_view schema_type = "application/schema+json";

}  // namespace xics::ogc
