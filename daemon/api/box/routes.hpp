#pragma once

#include "daemon/http/router.hpp"

// One box: its set-up, accounts, status, peers, time and checks. Each is defined in the file of its name.
namespace xics {

Routes account_routes();
Routes node_routes();
Routes setup_routes();
Routes upkeep_routes();

}  // namespace xics
