#pragma once

#include "daemon/http/router.hpp"

// Keeping a copy of a layer, as docs/programs/copies.md describes. The two sides compare content and have no cursor, so
// any node can bring any copy up to date, whichever node it came from.
namespace xics {

Response get_copy_digest(Node& node, Request& request);

// Whether a request for `items` says what its sender holds.
bool asks_for_copy(const Request& request);
Response get_lacking_features(Node& node, Request& request);

}  // namespace xics
