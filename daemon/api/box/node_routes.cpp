#include <nlohmann/json.hpp>

#include "daemon/api/box/routes.hpp"
#include "daemon/api/box/sighted_feed.hpp"
#include "daemon/node/status.hpp"
#include "storage/base/text.hpp"
#include "sync/secure/revocations.hpp"

namespace xics {
namespace {

Response get_health(Node& /*node*/, Request& /*request*/) { return text_response("ok\n", "text/plain"); }

Response get_status(Node& node, Request& /*request*/) { return json_response(status_of(node)); }

Response get_events(Node& node, Request& request) {
  Response response = text_response({}, "text/event-stream");
  response.start_feed = [&node, request](const std::shared_ptr<Feed>& feed) {
    node.events.subscribe(sighted_feed(feed, node.store, *ActingFor::reader()), [&node, request] {
      try {
        // A tablet that connects again also asks for its rights again.
        const User user = authenticate(node, request);
        return user.role >= Role::viewer && user.rights == request.user.rights;
      } catch (const Error&) {
        return false;
      }
    });
  };
  return response;
}

Response list_peers(Node& node, Request& /*request*/) {
  Json peers = Json::array();
  for (const PeerAddress& peer : node.peer_addresses())
    peers.push_back({{"address", peer.address}, {"metered", peer.metered}, {"configured", peer.configured}});
  return json_response({{"peers", std::move(peers)}});
}

Response post_peer(Node& node, Request& request) {
  const Json body = request.json();
  node.add_peer({required_text(body, "address"), flag_member(body, "metered").value_or(false)});
  Response response = list_peers(node, request);
  response.status = 201;
  return response;
}

Response delete_peer(Node& node, Request& request) {
  node.remove_peer(request.parameters.at("address"));
  return {204};
}

Response put_time(Node& node, Request& request) {
  const std::string text = required_text(request.json(), "time");
  const auto time = parse_time(text, node.zone_offset);
  if (!time) throw Error{Errc::invalid, "time must be as 2026-03-11T14:46:00+09:00, not " + shown(text), "time"};
  node.clock.set(*time);
  node.save_clock();
  node.correct_times(node.clock.take_correction());
  return json_response({{"time", format_stamp(node.clock.now())}});
}

Response delete_time(Node& node, Request& /*request*/) {
  node.clock.return_to_system_clock();
  node.save_clock();
  node.correct_times(node.clock.take_correction());
  return json_response({{"time", format_stamp(node.clock.now())}});
}

Response post_revocation(Node& node, Request& request) {
  const auto revocation = Revocation::from_text(required_text(request.json(), "revocation"));
  if (!revocation || !revocation->is_from(node.identity.fleet))
    fail(Errc::forbidden, "the revocation is not signed by this fleet's key");
  if (revocation->node == node.identity.id())
    fail(Errc::invalid,
         "a node cannot spread its own revocation, since others then refuse it; use another node's --data");
  const Actor actor = node.actor(request.user);
  node.store.write([&](Transaction& transaction) { record_revocation(transaction, actor, *revocation); });
  return json_response({{"name", revocation->name}, {"id", to_hex(revocation->node)}}, 201);
}

}  // namespace

Routes node_routes() {
  return {
      {"GET", "/healthz", Role::anyone, "Whether the node is up", &get_health},
      {"GET", "/api/status", Role::viewer, "The node's state", &get_status},
      {"GET", "/api/events", Role::viewer, "Changes, alerts and peers as they happen", &get_events},
      {"GET", "/api/peers", Role::admin, "The addresses that this node dials", &list_peers},
      {"POST", "/api/peers", Role::admin, "Dial an address from now on", &post_peer},
      {"DELETE", "/api/peers/{address}", Role::admin, "Stop dialling an address", &delete_peer},
      {"PUT", "/api/time", Role::admin, "Set the node's time", &put_time},
      {"DELETE", "/api/time", Role::admin, "Return to the system clock", &delete_time},
      {"POST", "/api/revocations", Role::admin, "Spread a revocation", &post_revocation},
  };
}

}  // namespace xics
