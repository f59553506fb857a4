#pragma once

#include "daemon/api/router.hpp"

// What the web app needs beyond the feature API. Each is defined in the file of its name.
namespace xics {

Routes page_routes();
Routes view_routes();

}  // namespace xics
