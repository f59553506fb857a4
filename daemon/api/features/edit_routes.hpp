#pragma once

#include "daemon/http/router.hpp"

// The writes of one feature, for the routes that take them in another form. Each needs `{mode}` and `{layer}`.
namespace xics {

Response post_feature(Node& node, Request& request);
Response merge_patch_feature(Node& node, Request& request);
Response remove_feature(Node& node, Request& request);

// Throws unless the body is a Feature in WGS 84, with no member that it cannot have.
void check_feature_body(const Request& request, const Json& body);
// Null when the Feature has none.
Value geometry_in(const Json& body);

}  // namespace xics
