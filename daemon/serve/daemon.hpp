#pragma once

#include "daemon/node/node.hpp"

namespace xics {

enum class Stopped : std::uint8_t { as_asked, for_repair, for_new_key };

// Serves the API and keeps the links, until SIGTERM or SIGINT, or until the database turns out to be damaged or
// the box is given a new key. The node must have a FirstRun among its parts.
Stopped run_daemon(Node& node);

}  // namespace xics
