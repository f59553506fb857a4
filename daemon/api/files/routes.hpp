#pragma once

#include "daemon/http/router.hpp"

// Imports, exports and bundles. Each is defined in the file of its name.
namespace xics {

Routes bundle_routes();
Routes file_routes();

}  // namespace xics
