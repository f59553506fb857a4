#include <nlohmann/json.hpp>

#include "daemon/api/command_post/routes.hpp"
#include "storage/base/text.hpp"
#include "storage/incidents/closing.hpp"
#include "storage/model/value_json.hpp"

namespace xics {
namespace {

constexpr std::size_t most_previewed = 200;

Json stamp_or_null(std::optional<Stamp> time) { return time ? Json(format_stamp(*time)) : Json{}; }

Json incident_json(const Incident& incident) {
  return {{"id", incident.id().text()},
          {"name", incident.name},
          {"opened_at", format_stamp(incident.opened)},
          {"closed_at", stamp_or_null(incident.closed)},
          {"reset_to", stamp_or_null(incident.reset_to)}};
}

std::string_view name_of(Reversion::Action action) {
  return std::to_array<std::string_view>({"remove", "restore", "revert"}).at(static_cast<std::size_t>(action));
}

// A shape could run to megabytes, and its type says enough here.
Json brief_value(const Value& value) {
  return value.geometry() != nullptr ? Json(geojson_name(value.geometry()->type())) : to_json(value);
}

Json reversion_json(const Reversion& reversion) {
  Json properties = Json::object();
  for (const Cell& each : reversion.current.cells)
    if (cell::is_field(each.name) && !each.value.is_null()) properties[each.name] = brief_value(each.value);
  Json changes = Json::object();
  for (const auto& [name, value] : reversion.values)
    changes[name] = {{"from", brief_value(reversion.current.value(name))}, {"to", brief_value(value)}};
  return {{"layer", reversion.layer.id},         {"id", reversion.current.id.text()},
          {"action", name_of(reversion.action)}, {"updated", format_stamp(reversion.current.updated())},
          {"properties", std::move(properties)}, {"changes", std::move(changes)}};
}

Incident incident_in(Reader& reader, const Request& request) {
  return find_incident(reader, mode_in(request), feature_in(request));
}

Response incident_response(Node& node, Mode mode, Uuid id, const Json& more, int status = 200) {
  Snapshot snapshot = node.store.read();
  Json json = incident_json(find_incident(snapshot, mode, id));
  if (more.is_object()) json.update(more);
  return json_response(json, status);
}

// Alone in its commit, so that what the store says it holds is all there is. `change` returns more for the answer.
template <typename Change>
Response answer_change(Node& node, const Request& request, Change change) {
  Json more;
  node.store.write(
      [&](Transaction& transaction) {
        more = change(transaction, incident_in(transaction, request), node.actor(request.user));
      },
      Store::Size::bulk);
  return incident_response(node, mode_in(request), feature_in(request), more);
}

Response list_incidents(Node& node, Request& request) {
  Snapshot snapshot = node.store.read();
  Json all = Json::array();
  for (const Incident& each : incidents_of(snapshot, mode_in(request))) all.push_back(incident_json(each));
  return json_response({{"incidents", std::move(all)}});
}

Response post_incident(Node& node, Request& request) {
  const std::string name{trimmed(required_text(request.json(), "name"))};
  Uuid id;
  node.store.write(
      [&](Transaction& transaction) {
        id = open_incident(transaction, mode_in(request), name, node.actor(request.user), node.store.holdings());
      },
      Store::Size::bulk);
  Response response = incident_response(node, mode_in(request), id, {}, 201);
  response.headers["Location"] =
      fmt::format("{}/api/{}/incidents/{}", request.origin(), name_of(mode_in(request)), id.text());
  return response;
}

Response get_incident(Node& node, Request& request) {
  return incident_response(node, mode_in(request), feature_in(request), {});
}

Response rename_incident(Node& node, Request& request) {
  const std::string name{trimmed(required_text(request.json(), "name"))};
  check_name(name, "an incident's name");
  return answer_change(node, request, [&](Transaction& transaction, const Incident& incident, const Actor& actor) {
    change_incident(transaction, incident, actor, {{"name", name}});
    return Json{};
  });
}

Response preview_reset(Node& node, Request& request) {
  Snapshot snapshot = node.store.read();
  const Incident incident = incident_in(snapshot, request);
  const Stamp to = request.query_time("to").value_or(incident.opened);
  Json layers = Json::array();
  Json unjudged{{"count", 0}, {"features", Json::array()}};
  const auto add_unjudged = [&](const Reversion& each) {
    unjudged["count"] = unjudged["count"].get<std::uint64_t>() + 1;
    if (unjudged["features"].size() < most_previewed) unjudged["features"].push_back(reversion_json(each));
  };
  const auto add_change = [&](const Reversion& each) {
    node.check_running();
    if (layers.empty() || layers.back()["id"] != each.layer.id)
      layers.push_back(
          {{"id", each.layer.id}, {"remove", 0}, {"restore", 0}, {"revert", 0}, {"features", Json::array()}});
    Json& count = layers.back()[std::string{name_of(each.action)}];
    count = count.get<std::uint64_t>() + 1;
    if (Json& listed = layers.back()["features"]; listed.size() < most_previewed)
      listed.push_back(reversion_json(each));
  };
  const std::string plan = plan_reset(snapshot, incident, to, node.clock.now(), add_change, add_unjudged);
  return json_response(
      {{"to", format_stamp(to)}, {"plan", plan}, {"layers", std::move(layers)}, {"unjudged", std::move(unjudged)}});
}

// A mistyped exception would reset the very thing that it was meant to save.
std::set<std::string> exceptions_from(Reader& reader, Mode mode, const Json& body) {
  const Json* list = member(body, "except");
  if (list == nullptr) return {};
  std::set<std::string> exceptions;
  for (const Json& each : list->is_array() ? *list : Json::array({nullptr})) {
    if (!each.is_string()) throw Error{Errc::invalid, "except must list LAYER or LAYER/UUID", "except"};
    const std::string text = each.get<std::string>();
    const std::size_t slash = text.find('/');
    const std::string layer = reader.catalogue().get(text.substr(0, slash)).id;
    const auto id = slash != std::string::npos ? Uuid::parse(text.substr(slash + 1)) : std::nullopt;
    if (slash != std::string::npos && (!id || !reader.find({mode, layer}, *id)))
      throw Error{Errc::invalid, fmt::format("except names {}, which is no feature", shown(text)), "except"};
    exceptions.insert(id ? layer + '/' + id->text() : layer);
  }
  return exceptions;
}

Closing closing_from(Reader& reader, const Incident& incident, const Json& body) {
  const bool resets = flag_member(body, "reset").value_or(false);
  for (const auto& item : body.items())
    if (item.key() != "reset" && (!resets || (item.key() != "to" && item.key() != "except" && item.key() != "plan")))
      throw Error{
          Errc::invalid,
          fmt::format(R"({} has no meaning here; "to", "except" and "plan" go with "reset": true)", shown(item.key())),
          item.key()};
  if (!resets) return {};
  const auto text = text_member(body, "to");
  const auto to = text ? parse_rfc3339(*text) : incident.opened;
  if (!to) throw Error{Errc::invalid, "to must be as 2026-03-11T14:46:00+09:00, not " + shown(*text), "to"};
  return {Reset{*to, exceptions_from(reader, incident.mode, body)}, text_member(body, "plan").value_or("")};
}

Response post_close(Node& node, Request& request) {
  const Closing closing = [&] {
    Snapshot snapshot = node.store.read();
    return closing_from(snapshot, incident_in(snapshot, request), request.json());
  }();
  const std::uint64_t changed =
      close_incident(node.store, mode_in(request), feature_in(request), closing, node.actor(request.user));
  Json more{{"changed", changed}};
  if (closing.reset) more["undecided"] = node.late_edits.undecided(mode_in(request)).size();
  return incident_response(node, mode_in(request), feature_in(request), more);
}

Response post_undo_reset(Node& node, Request& request) {
  const std::uint64_t changed = undo_reset(node.store, mode_in(request), feature_in(request), node.actor(request.user));
  return incident_response(node, mode_in(request), feature_in(request), {{"changed", changed}});
}

template <void (*step)(Transaction&, const Incident&, const Actor&)>
Response post_step(Node& node, Request& request) {
  return answer_change(node, request, [](Transaction& transaction, const Incident& incident, const Actor& actor) {
    step(transaction, incident, actor);
    return Json{};
  });
}

Response list_late_edits(Node& node, Request& request) {
  const std::vector<LateEdits::Undecided> late = node.late_edits.undecided(mode_in(request));
  Json features = Json::array();
  for (const LateEdits::Undecided& each : late)
    if (features.size() < most_previewed) features.push_back(reversion_json(each.reversion));
  return json_response({{"count", late.size()}, {"features", std::move(features)}});
}

Response post_decision(Node& node, Request& request) {
  const std::string word = required_text(request.json(), "decision");
  if (word != "keep" && word != "reset") throw Error{Errc::invalid, "decision is keep or reset", "decision"};
  const LayerKey layer = layer_in(node, request);
  const std::vector<LateEdits::Undecided> late = node.late_edits.undecided(layer.mode);
  if (late.empty()) fail(Errc::not_found, "no late edit is waiting for a decision");
  const Uuid id = feature_in(request);
  const auto found = std::ranges::find_if(
      late, [&](const auto& each) { return each.reversion.layer == layer && each.reversion.current.id == id; });
  if (found == late.end())
    fail(Errc::not_found, "the feature {} of {} has no late edit to decide on", id.text(), layer.id);
  node.store.write([&](Transaction& transaction) {
    decide_late_edit(transaction, find_incident(transaction, layer.mode, found->incident), layer, id,
                     word == "keep" ? Decision::keep : Decision::reset, node.actor(request.user));
  });
  return {204};
}

}  // namespace

Routes incident_routes() {
  return {
      {"GET", "/api/{mode}/incidents", Role::viewer, "Incidents, oldest first", &list_incidents},
      {"POST", "/api/{mode}/incidents", Role::admin, "Open an incident", &post_incident},
      {"GET", "/api/{mode}/incidents/{id}", Role::viewer, "An incident", &get_incident},
      {"PATCH", "/api/{mode}/incidents/{id}", Role::admin, "Rename an incident", &rename_incident},
      {"POST", "/api/{mode}/incidents/{id}/keep", Role::admin, "Merge the other open incidents into this one",
       &post_step<keep_incident>},
      {"GET", "/api/{mode}/incidents/{id}/reset", Role::viewer, "What a reset would change", &preview_reset},
      {"POST", "/api/{mode}/incidents/{id}/close", Role::admin, "Close an incident, and perhaps reset the map",
       &post_close},
      {"POST", "/api/{mode}/incidents/{id}/undo-reset", Role::admin, "Undo an incident's reset", &post_undo_reset},
      {"POST", "/api/{mode}/incidents/{id}/reopen", Role::admin, "Open a closed incident again",
       &post_step<reopen_incident>},
      {"GET", "/api/{mode}/late-edits", Role::viewer, "Edits that arrived after the map was reset", &list_late_edits},
      {"POST", "/api/{mode}/late-edits/{layer}/{id}", Role::editor, "Keep or reset a late edit", &post_decision},
  };
}

}  // namespace xics
