#include <nlohmann/json.hpp>

#include "daemon/api/command_post/routes.hpp"
#include "daemon/work/ownership.hpp"

namespace xics {
namespace {

Response list_units(Node& node, Request& /*request*/) {
  Json units = Json::array();
  for (const User& user : node.accounts.list())
    units.push_back({{"name", user.account}, {"whiteboard", whiteboard_of(user.account).text()}});
  return json_response({{"units", std::move(units)}});
}

}  // namespace

Routes unit_routes() {
  return {{"GET", "/api/units", Role::viewer, "The units that can be written to, and their whiteboards", &list_units}};
}

}  // namespace xics
