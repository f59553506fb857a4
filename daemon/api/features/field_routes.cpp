#include <nlohmann/json.hpp>

#include "daemon/api/features/feature_view.hpp"
#include "daemon/api/features/paths.hpp"
#include "daemon/api/features/routes.hpp"
#include "daemon/work/alerts.hpp"
#include "daemon/work/ownership.hpp"
#include "daemon/work/tasks.hpp"
#include "storage/edit/entry.hpp"
#include "storage/edit/field_reports.hpp"
#include "storage/model/history.hpp"

namespace xics {
namespace {

template <typename Write>
Response answer_report(Node& node, Request& request, std::string_view layer_id, std::string name, Write write) {
  const LayerKey layer{mode_in(request), std::string{layer_id}};
  const Actor actor{std::move(name), actor_in(node, request, request.json()).now};
  Feature feature;
  node.store.write([&](Transaction& transaction) { feature = write(transaction, layer, feature_in(request), actor); });
  Snapshot snapshot = node.store.read();
  std::string json;
  FeatureView{snapshot, layer, FeatureView::Detail::versions}.append(json, feature);
  return text_response(std::move(json), geojson_type);
}

Response post_acknowledgement(Node& node, Request& request) {
  const Json body = request.json();
  const std::string& own = request.user.account;
  // One that waited on a tablet may go out under the next sign-in, whose unit has not answered.
  const std::string account = text_member(body, "account").value_or(own) == own ? own : "";
  return answer_report(node, request, alert_layer, text_member(body, "name").value_or(request.user.name),
                       [&](Transaction& transaction, const LayerKey& layer, Uuid id, const Actor& actor) {
                         return acknowledge_alert(transaction, layer, id, account, actor);
                       });
}

Response post_all_clear(Node& node, Request& request) {
  return answer_report(node, request, alert_layer, request.user.name,
                       [&](Transaction& transaction, const LayerKey& layer, Uuid id, const Actor& actor) {
                         return clear_alert(transaction, layer, id, unit_of(request.user), actor);
                       });
}

// A message is for a unit, so only that unit can say that it has been read.
Response acknowledge_message(Node& node, Request& request) {
  return answer_report(node, request, record_layer::message, unit_of(request.user), &acknowledge);
}

Response acknowledge_task(Node& node, Request& request) {
  return answer_report(node, request, task_layer, unit_of(request.user), &acknowledge);
}

Response put_position(Node& node, Request& request) {
  const Json body = request.json();
  const Json* place = member(body, "coordinates");
  if (place == nullptr || !place->is_array() || place->size() < 2 || !(*place)[0].is_number() ||
      !(*place)[1].is_number())
    throw Error{Errc::invalid, "coordinates must be [LONGITUDE, LATITUDE]", "coordinates"};
  const PositionReport report{request.parameters.at("device"),
                              {(*place)[0].get<double>(), (*place)[1].get<double>()},
                              text_member(body, "agency").value_or(""),
                              node.clock.now()};
  const Actor actor = actor_in(node, request, body);
  bool recorded = false;
  node.store.write([&](Transaction& transaction) {
    recorded = record_position(transaction, mode_in(request), actor, report);
    if (recorded)
      note_unit_of_device(transaction, mode_in(request), position_feature_of(report.device), request.user, actor);
  });
  return json_response({{"id", position_feature_of(report.device).text()}, {"recorded", recorded}});
}

Response get_track(Node& node, Request& request) {
  const LayerKey layer = layer_in(node, request);
  const Stamp since = request.query_time("since").value_or(earliest_stamp);
  const std::vector<Revision> revisions = node.store.read().revisions(layer, feature_in(request));
  if (revisions.empty()) no_such_feature(layer, feature_in(request), false);
  Json track = Json::array();
  for (const Revision* revision : history_of(revisions)) {
    const CellWrite* moved = revision->find(cell::geometry);
    if (moved == nullptr || moved->value.is_null() || revision->time < since) continue;
    const Position position = moved->value.geometry()->bounds().centre();
    track.push_back({{"time", format_stamp(revision->time)}, {"coordinates", {position.lon, position.lat}}});
  }
  return json_response({{"track", std::move(track)}});
}

}  // namespace

Routes field_routes() {
  return {
      {"POST", "/api/{mode}/collections/alert/items/{id}/acknowledge", Role::viewer, "Acknowledge an alert",
       &post_acknowledgement},
      {"POST", "/api/{mode}/collections/alert/items/{id}/all-clear", Role::editor, "End an alert", &post_all_clear},
      {"POST", "/api/{mode}/collections/message/items/{id}/acknowledge", Role::viewer,
       "Mark a message as read by this unit", &acknowledge_message},
      {"POST", "/api/{mode}/collections/task/items/{id}/acknowledge", Role::viewer, "Mark a task as shown to this unit",
       &acknowledge_task},
      {"PUT", "/api/{mode}/devices/{device}/position", Role::viewer, "Report where a device is", &put_position},
      {"GET", "/api/{mode}/collections/{layer}/items/{id}/track", Role::viewer, "Where a feature has been", &get_track},
  };
}

}  // namespace xics
