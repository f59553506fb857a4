#pragma once

#include "daemon/node/node.hpp"

namespace xics {

enum class Stopped : bool { as_asked, for_repair };

// Serves the API and keeps the links, until SIGTERM or SIGINT, or until the database turns out to be damaged.
Stopped run_daemon(Node& node);

}  // namespace xics
