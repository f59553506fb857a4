#include <nlohmann/json.hpp>

#include "daemon/api/command_post/routes.hpp"
#include "storage/briefing/outstanding.hpp"
#include "storage/model/value_json.hpp"

namespace xics {
namespace {

constexpr std::size_t most_outstanding = 200;

Json named_feature_json(std::string_view layer, const Feature& feature) {
  Json properties = Json::object();
  for (const Cell& each : feature.cells)
    if (cell::is_field(each.name) && !each.value.is_null()) properties[each.name] = to_json(each.value);
  return {{"layer", layer}, {"id", feature.id.text()}, {"properties", std::move(properties)}};
}

Response get_open_cases(Node& node, Request& request) {
  Snapshot snapshot = node.store.read();
  const OpenCases cases = open_cases(snapshot, mode_in(request), most_outstanding);
  Json features = Json::array();
  for (const Feature& each : cases.listed) features.push_back(named_feature_json("search_rescue", each));
  return json_response({{"count", cases.count},
                        {"trapped", to_json(cases.trapped.value)},
                        {"unset", cases.trapped.unset},
                        {"features", std::move(features)}});
}

Response get_queried_shelters(Node& node, Request& request) {
  Snapshot snapshot = node.store.read();
  const QueriedShelters shelters =
      queried_shelters(snapshot, mode_in(request), request.query_time("at"), most_outstanding);
  Json features = Json::array();
  for (const QueriedShelters::Shelter& each : shelters.listed)
    features.push_back(named_feature_json(each.layer, each.feature));
  return json_response({{"count", shelters.count},
                        {"people", to_json(number_value(shelters.people))},
                        {"features", std::move(features)}});
}

}  // namespace

Routes outstanding_routes() {
  return {
      {"GET", "/api/{mode}/open-cases", Role::viewer, "Rescue cases that are not finished, and the people trapped",
       &get_open_cases},
      {"GET", "/api/{mode}/queried-shelters", Role::viewer, "Shelters that have people but are not marked open",
       &get_queried_shelters},
  };
}

}  // namespace xics
