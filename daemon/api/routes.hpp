#pragma once

#include "daemon/http/router.hpp"

namespace xics {

// Every route but the connectors' own.
Routes api_routes();

}  // namespace xics
