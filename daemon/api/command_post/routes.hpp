#pragma once

#include "daemon/http/router.hpp"

// Incidents, briefings, reports and units. Each is defined in the file of its name.
namespace xics {

Routes briefing_routes();
Routes incident_routes();
Routes outstanding_routes();
Routes report_routes();
Routes unit_routes();

}  // namespace xics
