#pragma once

#include "daemon/connectors/connector.hpp"

namespace xics {

// Serves --inbox and --outbox, each on a thread of its own. See docs/operator/gateway.md.
Connector gateway_connector();

}  // namespace xics
