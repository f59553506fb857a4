#include "daemon/http/cors.hpp"

#include <algorithm>

#include "storage/base/text.hpp"

namespace xics {
namespace {

bool is_for_gis(const Request& request) { return request.path().starts_with("/ogc/"); }

}  // namespace

void check_origin(std::string_view origin) {
  const std::size_t host = origin.starts_with("http://") ? 7 : origin.starts_with("https://") ? 8 : origin.size();
  if (host == origin.size() ||
      origin.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-:[]", host) != std::string_view::npos)
    fail(Errc::invalid, "must be an origin in lower case with no path, such as https://maps.example, not {}",
         shown(origin));
}

bool is_from_listed_origin(const Settings& settings, const Request& request) {
  return is_for_gis(request) && std::ranges::count(settings.list(cors_setting), request.header("origin")) > 0;
}

std::optional<Response> preflight_answer(const Settings& settings, const Request& request) {
  if (request.method != "OPTIONS" || !request.headers.contains("access-control-request-method") || !is_for_gis(request))
    return std::nullopt;
  if (!is_from_listed_origin(settings, request))
    fail(Errc::forbidden, "the setting cors-origin does not list {}", shown(request.header("origin")));
  return Response{204,
                  {{"Access-Control-Allow-Methods", "GET,HEAD,POST,PUT,PATCH,DELETE,OPTIONS"},
                   {"Access-Control-Allow-Headers", "Authorization,Content-Type,Content-Crs,X-Requested-With"},
                   {"Access-Control-Max-Age", "600"}}};
}

Response with_cors(const Settings& settings, const Request& request, Response response) {
  if (!is_from_listed_origin(settings, request)) return response;
  response.headers["Access-Control-Allow-Origin"] = request.header("origin");
  response.headers["Access-Control-Expose-Headers"] = "Location,Allow,Content-Crs";
  std::string& vary = response.headers["Vary"];
  vary += vary.empty() ? "Origin" : ",Origin";
  return response;
}

}  // namespace xics
