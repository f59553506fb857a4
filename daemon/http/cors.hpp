#pragma once

#include "daemon/http/request.hpp"
#include "daemon/node/settings.hpp"

// Lets web maps of the origins that the operator lists use /ogc. They send a password or a token of their own: a
// tablet's cookie is never good for another site.
namespace xics {

void check_origin(std::string_view origin);
inline constexpr Setting cors_setting{
    "cors-origin", Setting::Kind::list, {"ORIGIN", "Let web maps from this origin use /ogc"}, &check_origin};

bool is_from_listed_origin(const Settings& settings, const Request& request);
// The answer to a browser that asks, with no credentials, whether it may send a request. Nothing for any other request.
std::optional<Response> preflight_answer(const Settings& settings, const Request& request);
Response with_cors(const Settings& settings, const Request& request, Response response);

}  // namespace xics
