#include <nlohmann/json.hpp>

#include "daemon/api/app/routes.hpp"
#include "daemon/node/reference_status.hpp"

namespace xics {
namespace {

Response get_references(Node& node, Request& request) {
  Json all = Json::array();
  for (const Reference& each : list_references(node.store, request.query_text("kind")))
    all.push_back(reference_json(node, each));
  return json_response({{"references", std::move(all)}});
}

Response delete_reference(Node& node, Request& request) {
  remove_reference(node.store, node.actor(request.user), feature_in(request));
  return {204};
}

Response fetch_reference(Node& node, Request& request) {
  ask_for_reference(node.store, node.actor(request.user), feature_in(request));
  return {204};
}

}  // namespace

Routes reference_routes() {
  return {
      {"GET", "/api/references", Role::viewer, "The fleet's maps and atlas files, and which are here", &get_references},
      {"DELETE", "/api/references/{id}", Role::admin, "Remove one from every box", &delete_reference},
      {"POST", "/api/references/{id}/fetch", Role::admin, "Fetch one even over a metered link", &fetch_reference},
  };
}

}  // namespace xics
