#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "daemon/api/app/routes.hpp"
#include "daemon/api/app/screens.hpp"
#include "daemon/http/compression.hpp"
#include "daemon/node/certificates/authority.hpp"
#include "daemon/node/certificates/private_names.hpp"
#include "storage/base/embedded.hpp"
#include "storage/base/text.hpp"

namespace xics {

// What daemon/web/build.mjs made, each also as NAME.gz.
EmbeddedFiles web_app_files();

namespace {

// blob: is for a photo that is still on the tablet.
constexpr std::string_view content_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; "
    "manifest-src 'self'; worker-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

// A page that was loaded before an upgrade must not be given a part of the new app, which it would keep for ever.
void refuse_other_version(const Request& request, const std::string& name) {
  const auto version = request.query.find("v");
  if (version == request.query.end()) return;
  for (const EmbeddedFile& file : web_app_files())
    if (file.name == name && !fmt::format("{:02x}", fmt::join(sha256_of(file.bytes), "")).starts_with(version->second))
      fail(Errc::not_found, "the web app has no file {}", shown(name + "?v=" + version->second));
}

Response app_file(const Request& request, const std::string& name) {
  static const TextMap media_types{{".html", "text/html; charset=utf-8"}, {".js", "text/javascript; charset=utf-8"},
                                   {".css", "text/css; charset=utf-8"},   {".txt", "text/plain; charset=utf-8"},
                                   {".json", "application/json"},         {".svg", "image/svg+xml"}};
  const bool packed = accepts_gzip(request);
  const std::string wanted = packed ? name + ".gz" : name;
  const EmbeddedFiles files = web_app_files();
  const auto file =
      std::find_if(files.begin(), files.end(), [&](const EmbeddedFile& each) { return each.name == wanted; });
  const auto type = media_types.find(Path{name}.extension().string());
  if (file == files.end() || type == media_types.end())
    fail(Errc::not_found, "the web app has no file {}", shown(name));
  Response response = text_response(std::string{file->bytes}, type->second);
  if (packed) response.headers["Content-Encoding"] = "gzip";
  response.headers["Vary"] = "Accept-Encoding";
  response.headers["Content-Security-Policy"] = content_policy;
  response.headers["Referrer-Policy"] = "no-referrer";
  allow_caching(response, request);
  return response;
}

Response get_page(Node& /*node*/, Request& request) { return app_file(request, "index.html"); }

Response get_app_file(Node& /*node*/, Request& request) {
  refuse_other_version(request, request.parameters.at("name"));
  return app_file(request, request.parameters.at("name"));
}

// At the top, because a service worker answers only for addresses below its own.
Response get_service_worker(Node& /*node*/, Request& request) { return app_file(request, "service-worker.js"); }

Response get_screens(Node& node, Request& /*request*/) { return json_response(custom_screens(node.folder.path())); }

std::string fleet_certificate(const Node& node) { return BoxAuthority{node.folder.path()}.fleet_certificate(); }

Response get_fleet_certificate(Node& node, Request& /*request*/) {
  // This type is what makes an iPad offer to install it.
  return text_response(fleet_certificate(node), "application/x-x509-ca-cert");
}

// "AB:CD:…", as devices show it.
std::string fingerprint_of(std::string_view certificate) {
  return fmt::format("{:02X}", fmt::join(sha256_of(certificate), ":"));
}

Response get_join(Node& node, Request& /*request*/) {
  if (!node.addresses.contains("http")) fail(Errc::unavailable, "the daemon is not running");
  const Address http = Address::parse(node.addresses.at("http"));
  Json answer{{"addresses", reachable_hosts(http.host)}, {"http_port", http.port}, {"https", nullptr}};
  if (const auto name = hotspot_name()) answer["hotspot"] = *name;
  if (const auto https = node.addresses.find("https"); https != node.addresses.end())
    answer["https"] = {{"port", Address::parse(https->second).port},
                       {"fingerprint", fingerprint_of(fleet_certificate(node))}};
  return json_response(answer);
}

}  // namespace

void allow_caching(Response& response, const Request& request) {
  response.headers["Cache-Control"] = request.query.contains("v") ? "private, max-age=31536000, immutable" : "no-cache";
}

Routes page_routes() {
  return {
      {"GET", "/", Role::anyone, "The web app", &get_page},
      {"GET", "/app/{name}", Role::anyone, "A file of the web app", &get_app_file},
      {"GET", "/service-worker.js", Role::anyone, "What lets the web app start out of range", &get_service_worker},
      {"GET", "/xics-fleet.crt", Role::anyone, "The certificate that a tablet installs for HTTPS",
       &get_fleet_certificate},
      {"GET", "/api/join", Role::anyone, "The addresses at which a tablet can reach this node", &get_join},
      {"GET", "/api/screens", Role::anyone, "The languages and presets in the data folder", &get_screens},
  };
}

}  // namespace xics
