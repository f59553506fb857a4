#pragma once

#include "daemon/api/ogc/collection.hpp"

namespace xics::ogc {

// What an `items` request asks for, as queries that share no feature. Throws for a parameter that is not known.
std::vector<Query> queries_from(const Request& request, const Collection& collection, Stamp zone_offset);
bool asks_for_all(const Request& request);

}  // namespace xics::ogc
