#pragma once

#include "daemon/http/request.hpp"

namespace xics {

// Sends one request to the daemon's Unix socket. Nothing when no daemon listens there. The body of a 2xx answer goes to
// `sink` as it comes; any other is left in the Response.
std::optional<Response> ask_daemon(const std::string& socket_address, const Request& request, const ByteSink& sink);

}  // namespace xics
