#include <nlohmann/json.hpp>

#include "daemon/api/box/routes.hpp"
#include "daemon/node/account_pass.hpp"
#include "daemon/node/account_rights.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

Json session_json(const User& user) {
  Json json{{"account", user.account}, {"name", user.name}, {"role", name_of(user.role)}, {"publish", user.publish}};
  json.update(rights_json(user.rights));
  return json;
}

void set_session_cookie(Response& response, const Request& request, std::string_view token, Stamp lifetime) {
  response.headers["Set-Cookie"] =
      fmt::format("{}={}; Path=/; Max-Age={}; HttpOnly; SameSite=Strict{}", session_cookie(request), token,
                  lifetime / second_ms, request.secure ? "; Secure" : "");
}

Response sign_in(Node& node, Request& request) {
  const Json body = request.json();
  User user =
      node.accounts.check_password(required_text(body, "account"), required_text(body, "password"), request.client);
  if (const auto name = text_member(body, "name"); name && !trimmed(*name).empty()) user.name = trimmed(*name);
  check_name(user.name, "a name");
  const std::string token = node.accounts.token_for(user);
  Json json = session_json(user);
  json["token"] = token;
  Response response = json_response(json);
  set_session_cookie(response, request, token, 90 * day_ms);
  return response;
}

Response get_session(Node& /*node*/, Request& request) { return json_response(session_json(request.user)); }

Response get_pass(Node& node, Request& request) { return json_response({{"pass", pass_for(node, request.user)}}); }

Response sign_out(Node& /*node*/, Request& request) {
  Response response{204};
  set_session_cookie(response, request, "", 0);
  return response;
}

Response list_accounts(Node& node, Request& /*request*/) {
  Json accounts = Json::array();
  for (const User& user : node.accounts.list()) {
    accounts.push_back({{"name", user.account}, {"role", name_of(user.role)}, {"publish", user.publish}});
    accounts.back().update(rights_json(user.rights));
  }
  return json_response({{"accounts", std::move(accounts)}});
}

Response put_account(Node& node, Request& request) {
  const Json body = request.json();
  Accounts::Change change{std::nullopt, text_member(body, "password"), flag_member(body, "publish")};
  if (const auto role = text_member(body, "role")) change.role = role_named(*role);
  change.rights = rights_cells_from(body, *node.store.catalogue());
  const std::string& name = request.parameters.at("name");
  return json_response({{"name", name}}, node.accounts.put(node.actor(request.user), name, change) ? 201 : 200);
}

Response delete_account(Node& node, Request& request) {
  node.accounts.remove(node.actor(request.user), request.parameters.at("name"));
  return {204};
}

Response post_token(Node& node, Request& /*request*/) {
  return json_response({{"token", node.accounts.admin_token()}}, 201);
}

Response delete_tokens(Node& node, Request& /*request*/) {
  node.accounts.end_admin_tokens();
  node.events.drop_those_not_allowed();
  return {204};
}

}  // namespace

Routes account_routes() {
  return {
      {"POST", "/api/session", Role::anyone, "Sign in", &sign_in},
      {"GET", "/api/session", Role::viewer, "Who is signed in", &get_session},
      {"GET", "/api/session/pass", Role::viewer, "A pass for boxes that have not heard of the account", &get_pass},
      {"DELETE", "/api/session", Role::anyone, "Sign out", &sign_out},
      {"GET", "/api/accounts", Role::admin, "The accounts", &list_accounts},
      {"PUT", "/api/accounts/{name}", Role::admin, "Add or change an account", &put_account},
      {"DELETE", "/api/accounts/{name}", Role::admin, "Remove an account", &delete_account},
      {"POST", "/api/tokens", Role::admin, "Make an administrator's token", &post_token},
      {"DELETE", "/api/tokens", Role::admin, "End all administrators' tokens", &delete_tokens},
  };
}

}  // namespace xics
