#include <nlohmann/json.hpp>

#include "daemon/api/features/routes.hpp"
#include "storage/edit/entry.hpp"
#include "storage/model/history.hpp"
#include "storage/model/merge.hpp"
#include "storage/model/value_json.hpp"

namespace xics {
namespace {

Json who_and_when(const Revision& revision) {
  return {{"time", format_stamp(revision.time)}, {"author", revision.author}, {"node", revision.writer->node_name}};
}

// What the node filled in is kept apart from what a person changed, unless it is all there is, as in a position report.
Json cells_json(const Revision& revision, bool automatic) {
  const bool all_automatic =
      std::all_of(revision.cells.begin(), revision.cells.end(), [](const CellWrite& each) { return each.automatic; });
  Json cells = Json::object();
  for (const CellWrite& write : revision.cells)
    if ((write.automatic && !all_automatic) == automatic) cells[write.name] = to_json(write.value);
  return cells;
}

Response get_history(Node& node, Request& request) {
  const LayerKey layer = layer_in(node, request);
  const std::vector<Revision> revisions = node.store.read().revisions(layer, feature_in(request));
  if (revisions.empty()) no_such_feature(layer, feature_in(request), false);
  Json entries = Json::array();
  for (const Revision* revision : history_of(revisions)) {
    Json entry = who_and_when(*revision);
    entry["changes"] = cells_json(*revision, false);
    entry["automatic"] = cells_json(*revision, true);
    if (revision->origin != Origin::edit) entry["imported"] = true;
    entries.push_back(std::move(entry));
  }
  return json_response({{"revisions", std::move(entries)}});
}

Json side_json(const Conflict& conflict, const Conflict::Side& side) {
  Json json{{"value", to_json(side.value)}};
  json.update(who_and_when(*side.revision));
  const CellWrite* write = side.revision->find(conflict.field);
  if (write == nullptr) json["changes"] = cells_json(*side.revision, false);
  // A file has a time for each cell.
  if (write != nullptr && side.revision->origin == Origin::dated_file) json["time"] = format_stamp(write->stamp);
  return json;
}

Response list_conflicts(Node& node, Request& request) {
  const std::string only_layer = request.query_text("layer");
  const std::string only_id = request.query_text("id");
  Snapshot snapshot = node.store.read();
  Json all = Json::array();
  for (const auto& [layer, id] : snapshot.features_in_conflict(mode_in(request))) {
    if ((!only_layer.empty() && layer.id != only_layer) || (!only_id.empty() && Uuid::parse(only_id) != id)) continue;
    const std::vector<Revision> revisions = snapshot.revisions(layer, id);
    for (const Conflict& conflict : Merge{revisions}.conflicts()) {
      Json losers = Json::array();
      for (const Conflict::Side& side : conflict.losers) losers.push_back(side_json(conflict, side));
      all.push_back({{"layer", layer.id},
                     {"id", id.text()},
                     {"field", conflict.field},
                     {"winner", side_json(conflict, conflict.winner)},
                     {"losers", std::move(losers)}});
    }
  }
  return json_response({{"conflicts", std::move(all)}});
}

}  // namespace

Routes history_routes() {
  return {
      {"GET", "/api/{mode}/collections/{layer}/items/{id}/history", Role::viewer, "Who changed what, oldest first",
       &get_history},
      {"GET", "/api/{mode}/conflicts", Role::viewer, "Values that lost to an edit made apart", &list_conflicts},
  };
}

}  // namespace xics
