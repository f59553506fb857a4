#pragma once

#include "daemon/node/node.hpp"
#include "storage/references/references.hpp"

namespace xics {

// One entry of GET /api/references.
Json reference_json(const Node& node, const Reference& reference);

// Names the files that this box has no room for.
void add_reference_notices(Json& notices, Node& node);

}  // namespace xics
