#pragma once

#include "daemon/http/request.hpp"
#include "daemon/node/node.hpp"

namespace xics {

struct Route {
  std::string_view method;
  // `{name}` takes one segment, and `{mode}` only "live" or "drill".
  std::string_view pattern;
  Role role;
  std::string_view summary;
  Response (*handle)(Node&, Request&);
  // A route that takes a file gets it as Request::upload. This sees the request first, and returns the most bytes that
  // it may have, or throws so that nothing is uploaded in vain.
  std::uint64_t (*admit_upload)(Node&, const Request&) = nullptr;
};
using Routes = std::vector<Route>;

// Both steps of a request. They block, and never throw.
struct Admission {
  // Null when the request is refused.
  const Route* route = nullptr;
  Response refusal{};
  std::uint64_t most_bytes = 0;
};
// Needs no body: finds the route and checks who is asking.
Admission admit(const Routes& routes, Node& node, Request& request);
Response respond(Node& node, const Route& route, Request& request);
// Both at once, for a request that is whole already.
Response respond(const Routes& routes, Node& node, Request& request);

// Throws Errc::unauthorized.
User authenticate(Node& node, const Request& request);
// The cookie's name has the port in it. Browsers share cookies between ports, so two nodes on one machine would sign
// each other's users in, and HTTP could never replace the Secure cookie of HTTPS.
std::string session_cookie(const Request& request);

// From `{mode}`, `{layer}` and `{id}`. They throw Errc::not_found.
Mode mode_in(const Request& request);
LayerKey layer_in(Node& node, const Request& request);
Uuid feature_in(const Request& request);
// The signed-in user, at the body's `time` if that is earlier than now.
Actor actor_in(Node& node, const Request& request, const Json& body);

}  // namespace xics
