#pragma once

#include "daemon/node/node.hpp"

namespace xics {

// Serves the API and keeps the links, until SIGTERM or SIGINT.
void run_daemon(Node& node);

}  // namespace xics
