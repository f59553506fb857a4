#pragma once

#include "daemon/http/request.hpp"

namespace xics {

// Gzips a sizeable JSON answer to the web app, whose Wi-Fi is slow and shared. Other clients' answers stay as they are:
// they are often on the same machine, where it would only cost time.
Response packed_for_app(const Request& request, Response response);

bool accepts_gzip(const Request& request);

}  // namespace xics
