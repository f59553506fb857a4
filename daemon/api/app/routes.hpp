#pragma once

#include "daemon/http/router.hpp"

// The web app itself, and what it starts from. Each is defined in the file of its name.
namespace xics {

Routes basemap_routes();
Routes page_routes();
Routes probe_routes();
Routes reference_routes();

}  // namespace xics
