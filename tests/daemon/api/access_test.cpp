#include "daemon/serve/assembly.hpp"
#include "tests/support/checks.hpp"

namespace xics::test {
namespace {

// Who may use a route, worked out from the rules in docs/programs/api.md and not from the route's own entry.
Role least_role_for(std::string_view method, std::string_view pattern) {
  const auto among = [&](std::initializer_list<std::string_view> starts) {
    return std::any_of(starts.begin(), starts.end(),
                       [&](std::string_view start) { return pattern.starts_with(start); });
  };
  if (pattern == "/" ||
      among({"/healthz", "/app/", "/service-worker.js", "/xics-fleet.crt", "/api/join", "/api/screens"}))
    return Role::anyone;
  // The steps of setting up check the one-time code themselves.
  if (among({"/api/setup", "/generate_204", "/gen_204", "/hotspot-detect.html", "/library/test/success.html",
             "/connecttest.txt", "/ncsi.txt"}))
    return Role::anyone;
  if (pattern == "/api/session") return method == "GET" ? Role::viewer : Role::anyone;
  if (among({"/api/accounts", "/api/tokens", "/api/bundle", "/api/peers", "/api/import"})) return Role::admin;
  if (method == "GET" || method == "OPTIONS" || pattern.ends_with("/acknowledge") || pattern.ends_with("/position") ||
      pattern.ends_with("/fill"))
    return Role::viewer;
  return among({"/api/{mode}/collections/{layer}/items", "/api/{mode}/briefings", "/api/{mode}/late-edits",
                "/api/{mode}/reports", "/ogc/{mode}/collections/{collectionId}/items",
                "/api/{mode}/collections/alert/items/{id}/all-clear"})
             ? Role::editor
             : Role::admin;
}

std::string example_of(std::string_view pattern) {
  std::string target;
  for (const std::string_view part : split(pattern.substr(1), '/'))
    target += "/" + std::string{part == "{mode}"        ? "live"
                                : part == "{layer}"     ? "shelter"
                                : part.starts_with('{') ? "1"
                                                        : part};
  return target;
}

}  // namespace

TEST_CASE("every route admits the roles that it should, and refuses the others") {
  const ScratchFolder scratch;
  const TestBox template_box{"post"};
  std::filesystem::copy(Store::database_file(template_box.folder.path), scratch.path);
  const DataFolder folder = DataFolder::create(scratch.path, template_box.identity);
  Node node{folder, std::move(*folder.try_lock()), {}};
  std::map<Role, std::string> tokens{{Role::anyone, "xa1.forged.token"}};
  for (const Role role : {Role::viewer, Role::editor, Role::admin}) {
    const std::string name{name_of(role)};
    node.accounts.put({"admin", quake}, name, {role, "password"});
    tokens[role] = node.accounts.token_for({name, name});
  }

  const Routes& routes = Assembly::shipped().routes();
  CHECK(routes.size() > 50);
  for (const Route& route : routes)
    for (const auto& entry : tokens) {
      const Role role = entry.first;
      Request request{
          std::string{route.method}, example_of(route.pattern), {{"authorization", "Bearer " + entry.second}}};
      const Admission admission = admit(routes, node, request);
      const int status = admission.route != nullptr ? 200 : admission.refusal.status;
      INFO(name_of(role), " ", request.method, " ", request.target);
      if (role >= least_role_for(route.method, route.pattern))
        CHECK((status != 401 && status != 403 && status != 405));
      else
        CHECK(status == (role == Role::anyone ? 401 : 403));
    }
}

}  // namespace xics::test
