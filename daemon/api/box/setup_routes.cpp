#include <nlohmann/json.hpp>

#include "daemon/api/box/routes.hpp"
#include "daemon/node/first_run.hpp"
#include "daemon/node/status.hpp"
#include "storage/base/text.hpp"

// None of these routes takes an upload, so a fleet key that is sent to one stays in memory.
namespace xics {
namespace {

// The sender proves their right by the one-time code, or else by being an administrator.
FirstRun& setup_allowed(Node& node, const Request& request, const Json& body) {
  FirstRun& first_run = FirstRun::of(node);
  if (const auto code = text_member(body, "code"))
    first_run.check_code(*code, request.client);
  else if (authenticate(node, request).role < Role::admin)
    fail(Errc::forbidden, "setting a box up needs its one-time code, or an administrator");
  return first_run;
}

Response get_setup(Node& node, Request& /*request*/) {
  const FirstRun& first_run = FirstRun::of(node);
  return json_response({{"id", to_hex(node.identity.id())},
                        {"takes_code", first_run.takes_code()},
                        {"has_accounts", !node.accounts.list().empty()}});
}

Response describe_box(Node& node, Request& request) {
  const FirstRun& first_run = setup_allowed(node, request, request.json());
  if (!first_run.is_enrolled()) return json_response({{"enrolled", false}});
  const Json status = status_of(node);
  return json_response({{"enrolled", true},
                        {"name", node.identity.name()},
                        {"fleet", to_hex(view_of(node.identity.fleet)).substr(0, 8)},
                        {"key_on_box", first_run.key_on_box().has_value()},
                        {"peers", status["peers"]},
                        {"unreachable", status["unreachable"]}});
}

Response post_fleet_key(Node& node, Request& request) {
  const Json body = request.json();
  const FirstRun& first_run = setup_allowed(node, request, body);
  Response response =
      text_response(first_run.key_on_box().value_or(Fleet{random_value<Key>()}).to_file(), "application/octet-stream");
  response.headers["Content-Disposition"] = disposition("attachment", "fleet.key");
  return response;
}

Response post_enrolment(Node& node, Request& request) {
  // The parser's own message could quote the key.
  const Json body = Json::parse(request.body, nullptr, false);
  if (!body.is_object()) fail(Errc::invalid, "the request must be a JSON object");
  FirstRun& first_run = setup_allowed(node, request, body);
  const NodeId id = first_run.enrol(Fleet::from_file(required_text(body, "key")), required_text(body, "name"));
  return json_response({{"id", to_hex(id)}});
}

Response post_first_peer(Node& node, Request& request) {
  const Json body = request.json();
  if (!setup_allowed(node, request, body).is_enrolled())
    fail(Errc::conflict, "this box is in no fleet yet; start one or join one first");
  const std::string address = Address::parse(required_text(body, "address")).text();
  node.add_peer({address});
  // A mistyped address must not be dialled, and warned of, for ever.
  if (const auto earlier = text_member(body, "instead_of"))
    for (const PeerAddress& peer : node.peer_addresses())
      if (peer.address == *earlier && peer.address != address) node.remove_peer(peer.address);
  return json_response({{"address", address}}, 201);
}

Response post_administrator(Node& node, Request& request) {
  const Json body = request.json();
  const std::string account = required_text(body, "account");
  setup_allowed(node, request, body).make_administrator(account, required_text(body, "password"));
  return json_response({{"name", account}}, 201);
}

}  // namespace

Routes setup_routes() {
  return {
      {"GET", "/api/setup", Role::anyone, "Whether the box waits to be set up", &get_setup},
      {"POST", "/api/setup/box", Role::anyone, "Check the one-time code, and describe the box", &describe_box},
      {"POST", "/api/setup/key", Role::anyone, "A key for a new fleet, which the box does not keep", &post_fleet_key},
      {"POST", "/api/setup/enrolment", Role::anyone, "Enrol the box with a fleet's key", &post_enrolment},
      {"POST", "/api/setup/peer", Role::anyone, "Dial a box that has the accounts", &post_first_peer},
      {"POST", "/api/setup/administrator", Role::anyone, "Make the first administrator", &post_administrator},
  };
}

}  // namespace xics
