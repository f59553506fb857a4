#include "daemon/http/router.hpp"

#include <nlohmann/json.hpp>

#include "daemon/http/compression.hpp"
#include "daemon/http/cors.hpp"
#include "daemon/node/account_pass.hpp"
#include "daemon/node/log.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/db/sight.hpp"

namespace xics {
namespace {

bool matches_pattern(std::string_view pattern, const std::vector<std::string>& path, TextMap& parameters) {
  parameters.clear();
  std::size_t index = 0;
  for (; !pattern.empty(); ++index) {
    pattern.remove_prefix(1);
    const std::string_view part = pattern.substr(0, pattern.find('/'));
    pattern.remove_prefix(part.size());
    if (index >= path.size()) return false;
    const std::string& given = path[index];
    if (!part.starts_with('{') ? part != given : part == "{mode}" && given != "live" && given != "drill") return false;
    if (part.starts_with('{')) parameters.emplace(part.substr(1, part.size() - 2), given);
  }
  return index == path.size();
}

std::vector<std::string> parse_target(Request& request) {
  std::string_view path = request.path();
  if (!path.starts_with('/')) fail(Errc::invalid, "the address must begin with /");
  if (path.size() < request.target.size())
    for (const std::string_view pair : split(std::string_view{request.target}.substr(path.size() + 1), '&')) {
      const std::size_t equals = std::min(pair.find('='), pair.size());
      if (!pair.empty())
        request.query[percent_decoded(pair.substr(0, equals), true)] =
            percent_decoded(pair.substr(std::min(equals + 1, pair.size())), true);
    }
  if (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  std::vector<std::string> segments;
  for (const std::string_view segment : split(path.substr(1), '/')) segments.push_back(percent_decoded(segment, false));
  return segments;
}

std::string cookie_in(const Request& request, const std::string& name) {
  const std::string cookies = request.header("cookie");
  const std::string start = name + '=';
  for (const std::string_view each : split(cookies, ';'))
    if (trimmed(each).starts_with(start)) return std::string{trimmed(each).substr(start.size())};
  return {};
}

std::string token_in_cookie(const Request& request) { return cookie_in(request, session_cookie(request)); }

// A browser sends cookies and remembered passwords with any site's request, but only our own pages can add a header.
void refuse_other_sites(const Settings& settings, const Request& request) {
  const std::string authorization = ascii_lower(request.header("authorization"));
  if (request.local || request.method == "GET" || request.method == "HEAD" || authorization.starts_with("bearer ") ||
      request.headers.contains("x-requested-with"))
    return;
  const std::string origin = request.header("origin");
  const bool by_cookie = authorization.empty() && !token_in_cookie(request).empty() && request.path() != "/api/session";
  const bool foreign = !origin.empty() && !origin.ends_with("://" + request.header("host"));
  if (by_cookie || (foreign && !is_from_listed_origin(settings, request)))
    fail(Errc::forbidden, "a write from a browser needs an X-Requested-With header");
}

// "MILLISECONDS TABLET". One that cannot be read is passed over, since a tablet's clock must never cost it a request.
void hear_tablet_time(Node& node, const Request& request) {
  constexpr std::size_t longest = 80;
  const std::string header = request.header("x-tablet-time");
  const std::size_t space = header.find(' ');
  if (space == std::string::npos || header.size() > longest) return;
  if (const auto time = parse_integer(std::string_view{header}.substr(0, space)))
    node.clock.hear_tablet(std::string_view{header}.substr(space), *time);
}

Response refusal_for(const Request& request, const std::exception& thrown) {
  const Error error = as_error(thrown);
  Response response = problem_response(error);
  if (response.status >= 500 && !request.local)
    log(Severity::error, "{} failed: {}", shown(request.method + ' ' + std::string{request.path()}), error.what());
  if (response.status != 401) return response;
  // A Basic challenge would make a browser cover the web app with a password box of its own.
  const bool from_app = request.headers.contains("x-requested-with") || request.headers.contains("cookie") ||
                        request.path() == "/api/session" || request.header("accept") == "text/event-stream";
  response.headers["WWW-Authenticate"] = from_app ? R"(Bearer realm="xics")" : R"(Basic realm="xics", charset="UTF-8")";
  return response;
}

// An administrator's own routes, such as bundles, work on the whole store. Every other works for its account.
std::optional<Sight> sight_on(const Route& route, const User& user) {
  if (route.role == Role::admin) return std::nullopt;
  if (user.role == Role::anyone) return Sight{"", {Rights::Layers{std::in_place}, {}, false}};
  return Sight{user.account.empty() ? user.name : user.account, user.rights};
}

// The store would refuse too, but only once a handler has reached it, and after an upload.
void check_named_layer(Node& node, const Route& route, const Request& request) {
  const auto named = request.parameters.find("layer");
  const std::shared_ptr<const Catalogue> catalogue = node.store.catalogue();
  if (named == request.parameters.end() || catalogue->find(named->second) == nullptr) return;
  const LayerKey layer{Mode::live, named->second};
  if (route.role == Role::editor) check_may_write(*catalogue, layer);
  check_may_read(*catalogue, layer);
}

Admission admit_or_throw(const Routes& routes, Node& node, Request& request) {
  request.routes = &routes;
  if (auto answer = preflight_answer(node.settings, request)) return {nullptr, std::move(*answer)};
  const std::vector<std::string> path = parse_target(request);
  const std::string_view method = request.method == "HEAD" ? std::string_view{"GET"} : request.method;
  std::vector<std::string> allowed;
  for (const Route& route : routes) {
    if (!matches_pattern(route.pattern, path, request.parameters)) continue;
    allowed.emplace_back(route.method);
    if (route.method != method) continue;
    if (route.role != Role::anyone) request.user = authenticate(node, request);
    refuse_other_sites(node.settings, request);
    if (request.user.role != Role::anyone) hear_tablet_time(node, request);
    if (request.user.role < route.role)
      fail(Errc::forbidden, "this needs the role {}, and the account {} has {}", name_of(route.role),
           request.user.account, name_of(request.user.role));
    const std::optional<Sight> sight = sight_on(route, request.user);
    const ActingFor acting{sight ? &*sight : nullptr};
    check_named_layer(node, route, request);
    if (route.admit_upload != nullptr) return {&route, {}, route.admit_upload(node, request)};
    return {&route, {}, route.role >= Role::editor ? limits::feature_bytes : limits::small_request_bytes};
  }
  if (allowed.empty())
    fail(Errc::not_found, "there is nothing at {}; the API begins at /api/live and /api/drill", shown(request.path()));
  Response refusal =
      problem_response(405, "invalid", fmt::format("{} takes {}", shown(request.path()), joined(allowed, ", ")));
  refusal.headers["Allow"] = joined(allowed, ", ");
  return {nullptr, std::move(refusal)};
}

}  // namespace

User authenticate(Node& node, const Request& request) {
  if (request.local) return User::administrator();
  const std::string authorization = request.header("authorization");
  const std::size_t space = std::min(authorization.find(' '), authorization.size());
  const std::string scheme = ascii_lower(authorization.substr(0, space));
  const std::string_view credentials = trimmed(std::string_view{authorization}.substr(space));
  if (scheme == "bearer") return node.accounts.check_token(credentials);
  if (scheme == "basic") {
    const std::string pair = from_base64(credentials, Base64::standard).value_or("");
    const std::size_t colon = pair.find(':');
    if (colon == std::string::npos) fail(Errc::unauthorized, "HTTP Basic needs ACCOUNT:PASSWORD in base64");
    return node.accounts.check_password(pair.substr(0, colon), pair.substr(colon + 1), request.client);
  }
  if (const std::string token = token_in_cookie(request); !token.empty())
    return check_token_or_pass(node, token, cookie_in(request, "xics_pass"));
  fail(Errc::unauthorized, "sign in with an account and password, or with a token from `xics token`");
}

std::string session_cookie(const Request& request) {
  const std::string origin = request.origin();
  const auto port = parse_integer(std::string_view{origin}.substr(origin.rfind(':') + 1));
  return fmt::format("xics_session_{}", port.value_or(request.secure ? 443 : 80));
}

Admission admit(const Routes& routes, Node& node, Request& request) {
  try {
    Admission admission = admit_or_throw(routes, node, request);
    admission.refusal = with_cors(node.settings, request, std::move(admission.refusal));
    return admission;
  } catch (const std::exception& error) {
    return {nullptr, with_cors(node.settings, request, refusal_for(request, error))};
  }
}

Response respond(Node& node, const Route& route, Request& request) {
  try {
    if (route.admit_upload != nullptr && !request.upload) {
      request.upload = request.spooled = std::make_shared<TempFile>(node.folder.temp_folder());
      request.upload->write(request.body);
    }
    const std::optional<Sight> sight = sight_on(route, request.user);
    const ActingFor acting{sight ? &*sight : nullptr};
    Response response = route.handle(node, request);
    if (response.start_feed && sight)
      response.start_feed = [start = std::move(response.start_feed), own = *sight](const std::shared_ptr<Feed>& feed) {
        const ActingFor still_acting{&own};
        start(feed);
      };
    return with_cors(node.settings, request, packed_for_app(request, std::move(response)));
  } catch (const std::exception& error) {
    return with_cors(node.settings, request, refusal_for(request, error));
  }
}

Response respond(const Routes& routes, Node& node, Request& request) {
  Admission admission = admit(routes, node, request);
  if (admission.route == nullptr) return std::move(admission.refusal);
  return respond(node, *admission.route, request);
}

Mode mode_in(const Request& request) { return mode_named(request.parameters.at("mode")); }

LayerKey layer_in(Node& node, const Request& request) {
  return {mode_in(request), node.store.catalogue()->get(request.parameters.at("layer")).id};
}

Uuid feature_in(const Request& request) {
  const std::string& text = request.parameters.at("id");
  const auto id = Uuid::parse(text);
  if (!id) fail(Errc::not_found, "{} is not a feature's id, which is a UUID", shown(text));
  return *id;
}

Actor actor_in(Node& node, const Request& request, const Json& body) {
  Actor actor = node.actor(request.user);
  if (const auto text = text_member(body, "time")) {
    const auto time = parse_rfc3339(*text);
    if (!time) throw Error{Errc::invalid, "time must be as 2026-03-11T14:46:00+09:00, not " + shown(*text), "time"};
    actor.now = std::min(actor.now, *time);
  }
  return actor;
}

}  // namespace xics
