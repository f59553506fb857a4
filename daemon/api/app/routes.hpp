#pragma once

#include "daemon/http/router.hpp"

// The web app itself, and what it starts from. Each is defined in the file of its name.
namespace xics {

Routes basemap_routes();
Routes page_routes();
Routes preset_routes();
Routes probe_routes();
Routes reference_routes();

// For ever, if the address has a `v`, which changes with the content.
void allow_caching(Response& response, const Request& request);

}  // namespace xics
