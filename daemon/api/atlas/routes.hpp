#pragma once

#include "daemon/http/router.hpp"

// What the box knows of the country. Each is defined in the file of its name.
namespace xics {

Routes atlas_routes();
Routes place_routes();

}  // namespace xics
