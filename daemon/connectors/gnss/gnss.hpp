#pragma once

#include "daemon/connectors/connector.hpp"

namespace xics {

// Offers the node's clock the time of the receiver behind --gpsd, from a thread of its own. See docs/operator/sync.md.
Connector gnss_connector();

}  // namespace xics
