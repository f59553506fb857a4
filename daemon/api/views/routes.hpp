#pragma once

#include "daemon/http/router.hpp"

// What the map and the list ask of a whole layer. Each is defined in the file of its name.
namespace xics {

Routes view_routes();

}  // namespace xics
