#pragma once

#include "daemon/connectors/connector.hpp"

namespace xics {

// Keeps the database of --postgis current, from a thread of its own. See docs/operator/postgis.md.
Connector postgis_connector();

}  // namespace xics
