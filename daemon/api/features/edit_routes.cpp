#include "daemon/api/features/edit_routes.hpp"

#include <nlohmann/json.hpp>

#include "daemon/api/features/feature_view.hpp"
#include "daemon/api/features/paths.hpp"
#include "daemon/api/features/routes.hpp"
#include "daemon/work/alerts.hpp"
#include "daemon/work/ownership.hpp"
#include "daemon/work/tasks.hpp"
#include "storage/base/text.hpp"
#include "storage/db/sight.hpp"
#include "storage/edit/entry.hpp"
#include "storage/model/value_json.hpp"
#include "sync/geojson/reader.hpp"

namespace xics {
namespace {

template <typename Read>
auto in_field(const std::string& field, Read read) {
  try {
    return read();
  } catch (const Error& error) {
    throw Error{error.code(), fmt::format("{}: {}", field, error.what()), field};
  }
}

std::map<std::string, std::vector<Version>> base_from(const Json& json) {
  std::map<std::string, std::vector<Version>> base;
  if (!json.is_object()) fail(Errc::invalid, "it must be the versions of a feature");
  for (const auto& item : json.items())
    for (const Json& text : item.value()) {
      const auto version = text.is_string() ? Version::parse(text.get<std::string>()) : std::nullopt;
      if (!version) fail(Errc::invalid, "{} is not a version", shown(json_text(text)));
      base[item.key()].push_back(*version);
    }
  return base;
}

Edit edit_from(Node& node, const Request& request, const Json& body, Uuid id) {
  Edit edit{layer_in(node, request), id, actor_in(node, request, body)};
  edit.may_publish = request.user.publish;
  if (const Json* base = member(body, "base")) edit.base = in_field("base", [&] { return base_from(*base); });
  edit.carried = request.headers.contains("x-carried");
  if (const auto box = node_id_from_hex(request.header("x-carried")); box && *box != node.identity.id())
    edit.made_elsewhere = parse_rfc3339(text_or_empty(body, "time")).value_or(earliest_stamp);
  return edit;
}

// What a GET gave may be sent back. Any other member is refused, since it is most likely a value put in the wrong
// place.
void check_feature_members(const Json& body) {
  constexpr auto known = std::to_array<std::string_view>(
      {"type", "id", "geometry", "properties", "base", "time", "bbox", "links", "updated", "deleted", "attachments",
       "acknowledged", "versions", "conflicts", "replication", "issued", "ended", "marks", "counts_as"});
  if (const auto type = text_member(body, "type"); type && type != "Feature")
    throw Error{Errc::invalid, "type must be Feature, not " + shown(*type), "type"};
  for (const auto& item : body.items())
    if (std::find(known.begin(), known.end(), item.key()) == known.end())
      throw Error{Errc::invalid,
                  fmt::format(R"({} is not a member of a Feature; values go in "properties")", shown(item.key())),
                  item.key()};
}

Edit edit_with_values(Node& node, const Request& request, const Json& body, Uuid id) {
  check_feature_body(request, body);
  if (const auto stated = text_member(body, "id"); stated && Uuid::parse(*stated) != id)
    throw Error{Errc::invalid, "id must be this feature's UUID, not " + shown(*stated), "id"};
  Edit edit = edit_from(node, request, body, id);
  if (const Json* properties = member(body, "properties")) {
    if (!properties->is_object()) throw Error{Errc::invalid, "properties must be a JSON object", "properties"};
    for (const auto& item : properties->items()) {
      if (item.key() == cell::geometry)
        throw Error{Errc::invalid, "geometry goes beside properties, not in them", "geometry"};
      edit.values.emplace_back(item.key(), in_field(item.key(), [&] { return scalar_from_json(item.value()); }));
    }
  }
  if (body.contains("geometry")) edit.values.emplace_back(cell::geometry, geometry_in(body));
  return edit;
}

// Before the values are compared with those stored, which would tell whether a guess was right.
void keep_to_rights(const Catalogue& catalogue, Edit& edit) {
  check_may_write(catalogue, edit.layer);
  const Veil veil{catalogue, edit.layer};
  const auto is_withheld = [&](const auto& entry) {
    return veil.hides(entry.first) && catalogue.get(edit.layer.id).field(entry.first) != nullptr;
  };
  for (const auto& entry : edit.values)
    if (is_withheld(entry) && !entry.second.is_null()) veil.check(entry.first);
  std::erase_if(edit.values, is_withheld);
}

// Its sender was given no versions of the cells that it cannot see. Those from before it looked are no rival edits.
Feature delete_with_withheld(Transaction& transaction, Edit edit) {
  const Veil veil{transaction.catalogue(), edit.layer, ActingFor::writer()};
  if (edit.base && veil.hides_cells()) {
    Stamp looked = earliest_stamp;
    for (const auto& [name, versions] : *edit.base)
      for (const Version version : versions) looked = std::max(looked, version.stamp);
    const Feature stored = transaction.find(edit.layer, edit.feature).value_or(Feature{});
    for (const Cell& each : stored.cells)
      if (veil.hides(each.name) && each.stamp <= looked) (*edit.base)[each.name] = {each.version()};
  }
  return delete_feature(transaction, edit);
}

template <typename Apply>
Response answer_edit(Node& node, const User& user, Edit edit, Apply apply, int status = 200) {
  const LayerKey layer = edit.layer;
  keep_to_rights(*node.store.catalogue(), edit);
  Feature feature;
  node.store.write([&](Transaction& transaction) {
    check_owner(transaction, user, layer, edit.feature);
    if (!edit.values.empty()) sign_record(transaction, user, edit);
    if (layer.id == alert_layer) drop_alert_facts(edit);
    feature = layer.id == task_layer ? edit_task(transaction, user, std::move(edit), apply)
                                     : edit_subject(transaction, user, std::move(edit), apply);
    if (layer.id == record_layer::message && feature.value("private").same_as(true) && feature.text("to").empty())
      throw Error{Errc::invalid, "a private message needs the units that it is for", "to"};
  });
  if (status == 204) return {status};
  Snapshot snapshot = node.store.read();
  std::string json;
  FeatureView{snapshot, layer, FeatureView::Detail::versions}.append(json, feature);
  return text_response(std::move(json), geojson_type, status);
}

Response put_feature(Node& node, Request& request) {
  const auto replace = [](Transaction& transaction, Edit edit) {
    if (edit.layer.id == alert_layer) keep_alert_facts(transaction, edit);
    // What its sender cannot see is left as it is.
    const Veil veil{transaction.catalogue(), edit.layer, ActingFor::writer()};
    const Feature stored = transaction.find(edit.layer, edit.feature).value_or(Feature{});
    for (const Cell& each : stored.cells)
      if (cell::is_field(each.name) && veil.hides(each.name)) edit.values.emplace_back(each.name, each.value);
    return replace_feature(transaction, std::move(edit));
  };
  return answer_edit(node, request.user, edit_with_values(node, request, request.json(), feature_in(request)), replace);
}

Response restore_feature(Node& node, Request& request) {
  return answer_edit(node, request.user, edit_from(node, request, request.json(), feature_in(request)),
                     &undelete_feature);
}

}  // namespace

void check_feature_body(const Request& request, const Json& body) {
  if (request.body.empty()) fail(Errc::invalid, "the request has no body; it must be a GeoJSON Feature");
  check_feature_members(body);
  if (request.headers.contains("content-crs")) check_crs(request.header("content-crs"), "Content-Crs");
  // GeoJSON's form of 2008. Its EPSG:4326 has the longitude first, unlike the header's.
  const Json* geometry = member(body, "geometry");
  if (const Json* crs = geometry != nullptr ? member(*geometry, "crs") : nullptr) {
    const Json* properties = member(*crs, "properties");
    const std::string name = properties != nullptr ? text_or_empty(*properties, "name") : json_text(*crs);
    if (!name.ends_with(":4326")) check_crs(name, "crs");
  }
}

Value geometry_in(const Json& body) {
  const Json* geometry = member(body, "geometry");
  if (geometry == nullptr) return {};
  return in_field("geometry", [&] { return geometry_from_geojson(json_text(*geometry)); });
}

Response post_feature(Node& node, Request& request) {
  const Json body = request.json();
  const Json* stated = member(body, "id");
  const auto id = stated != nullptr ? Uuid::parse(text_or_empty(body, "id")) : Uuid::random();
  if (!id) throw Error{Errc::invalid, "id must be a UUID, not " + shown(json_text(*stated)), "id"};
  const Stamp now = node.clock.now();
  const auto create = [&](Transaction& transaction, Edit edit) {
    return edit.layer.id == alert_layer ? raise_alert(transaction, request.user, std::move(edit), now)
                                        : create_feature(transaction, std::move(edit));
  };
  Response response = answer_edit(node, request.user, edit_with_values(node, request, body, *id), create, 201);
  response.headers["Location"] = request.origin() + feature_path(layer_in(node, request), *id);
  return response;
}

Response merge_patch_feature(Node& node, Request& request) {
  Json body = request.json();
  const Uuid id = feature_in(request);
  if (body.contains("properties") && body["properties"].is_null())
    throw Error{Errc::invalid, "properties cannot be removed as a whole; set each one to null", "properties"};
  // A merge patch may move a feature by its coordinates alone.
  if (const Json* geometry = member(body, "geometry");
      geometry != nullptr && geometry->is_object() && !geometry->contains("type"))
    if (const auto current = node.store.read().find(layer_in(node, request), id);
        current && current->geometry() != nullptr)
      body["geometry"]["type"] = geojson_name(current->geometry()->type());
  return answer_edit(node, request.user, edit_with_values(node, request, body, id), &patch_feature);
}

Response remove_feature(Node& node, Request& request) {
  return answer_edit(node, request.user, edit_from(node, request, request.json(), feature_in(request)),
                     &delete_with_withheld, 204);
}

Routes edit_routes() {
  constexpr std::string_view item = "/api/{mode}/collections/{layer}/items/{id}";
  return {
      {"PATCH", item, Role::editor, "Change some of a feature's values", &merge_patch_feature},
      {"POST", "/api/{mode}/collections/{layer}/items", Role::editor, "Create a feature", &post_feature},
      {"PUT", item, Role::editor, "Replace a feature's values", &put_feature},
      {"DELETE", item, Role::editor, "Delete a feature", &remove_feature},
      {"POST", "/api/{mode}/collections/{layer}/items/{id}/undelete", Role::editor, "Bring a deleted feature back",
       &restore_feature},
  };
}

}  // namespace xics
