#include <nlohmann/json.hpp>

#include "daemon/api/app/routes.hpp"
#include "daemon/api/app/screens.hpp"
#include "daemon/node/presets.hpp"

namespace xics {
namespace {

Response list_presets(Node& node, Request& /*request*/) {
  Snapshot snapshot = node.store.read();
  return json_response(fleet_presets(snapshot));
}

Response write_preset(Node& node, Request& request, const Json& preset) {
  const Actor actor = node.actor(request.user);
  node.store.write(
      [&](Transaction& transaction) { put_preset(transaction, actor, request.parameters.at("name"), preset); });
  return {204};
}

Response replace_preset(Node& node, Request& request) {
  const Json preset = request.json();
  check_preset(request.parameters.at("name"), preset);
  return write_preset(node, request, preset);
}

Response delete_preset(Node& node, Request& request) { return write_preset(node, request, Json{}); }

Response put_disaster(Node& node, Request& request) {
  const std::string kind = required_text(request.json(), "kind");
  const Actor actor = node.actor(request.user);
  node.store.write([&](Transaction& transaction) { put_disaster_kind(transaction, actor, mode_in(request), kind); });
  return {204};
}

template <void (*step)(Transaction&, const Actor&, const std::string&)>
Response answer_set_step(Node& node, Request& request) {
  const Actor actor = node.actor(request.user);
  node.store.write([&](Transaction& transaction) { step(transaction, actor, request.parameters.at("name")); });
  return {204};
}

}  // namespace

Routes preset_routes() {
  return {
      {"GET", "/api/presets", Role::viewer, "The screens that were edited in the app", &list_presets},
      {"PUT", "/api/presets/{name}", Role::admin, "Set a preset for the whole fleet", &replace_preset},
      {"DELETE", "/api/presets/{name}", Role::admin, "Remove a preset that was set so", &delete_preset},
      {"PUT", "/api/preset-sets/{name}", Role::admin, "Save all of them as a set", &answer_set_step<save_preset_set>},
      {"POST", "/api/preset-sets/{name}/restore", Role::admin, "Go back to a set",
       &answer_set_step<restore_preset_set>},
      {"DELETE", "/api/preset-sets/{name}", Role::admin, "Remove a set", &answer_set_step<remove_preset_set>},
      {"PUT", "/api/{mode}/disaster", Role::admin, "Say which kind of disaster the screens are for", &put_disaster},
  };
}

}  // namespace xics
