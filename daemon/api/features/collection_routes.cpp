#include <nlohmann/json.hpp>

#include "daemon/api/features/paths.hpp"
#include "daemon/api/features/routes.hpp"
#include "storage/base/build_info.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/layer_json.hpp"
#include "storage/db/sight.hpp"
#include "storage/edit/definitions.hpp"

namespace xics {
namespace {

std::string mode_url(const Request& request) { return request.origin() + "/api/" + request.parameters.at("mode"); }

Response landing_page(Node& node, Request& request) {
  const std::string base = mode_url(request);
  return json_response({{"title", fmt::format("xics {} ({})", node.identity.name(), request.parameters.at("mode"))},
                        {"links",
                         {link_json("self", base), link_json("service-desc", base + "/openapi", openapi_type),
                          link_json("conformance", base + "/conformance"), link_json("data", base + "/collections")}}});
}

// These routes keep their released meanings, which differ from the standard's. It is met at /ogc.
Response conformance(Node& /*node*/, Request& request) {
  const std::string standard = request.origin() + "/ogc/" + request.parameters.at("mode");
  return json_response({{"conformsTo", Json::array()}, {"links", Json::array({link_json("related", standard)})}});
}

Json parameter_json(std::string_view name, std::string_view place, Json schema) {
  return {{"name", name}, {"in", place}, {"required", place == "path"}, {"schema", std::move(schema)}};
}

Json operation_json(const Route& route) {
  Json parameters = Json::array();
  for (const std::string_view part : split(route.pattern, '/'))
    if (part.starts_with('{') && part != "{mode}")
      parameters.push_back(parameter_json(part.substr(1, part.size() - 2), "path", {{"type", "string"}}));
  if (route.method == "GET" && route.pattern.ends_with("/items")) {
    parameters.push_back(
        parameter_json("limit", "query", {{"type", "integer"}, {"minimum", 1}, {"maximum", 10'000}, {"default", 100}}));
    parameters.push_back(parameter_json(
        "bbox", "query", {{"type", "array"}, {"minItems", 4}, {"maxItems", 6}, {"items", {{"type", "number"}}}}));
    parameters.back().update(Json{{"style", "form"}, {"explode", false}});
    for (const char* name : {"datetime", "at", "offset", "after", "deleted", "detail"})
      parameters.push_back(parameter_json(name, "query", {{"type", "string"}}));
  }
  Json operation{
      {"summary", route.summary},
      {"description", fmt::format("Needs the role {}.", name_of(route.role))},
      {"parameters", std::move(parameters)},
      {"responses",
       {{"2XX", {{"description", "Done"}}}, {"default", {{"description", "An RFC 9457 problem document"}}}}}};
  if (route.method == "POST" || route.method == "PUT" || route.method == "PATCH")
    operation["requestBody"]["content"][route.admit_upload != nullptr ? "*/*" : "application/json"] = Json::object();
  return operation;
}

Response openapi(Node& /*node*/, Request& request) {
  constexpr std::string_view prefix = "/api/{mode}";
  Json paths;
  for (const Route& route : *request.routes)
    if (route.pattern.starts_with(prefix))
      paths[route.pattern == prefix ? "/" : std::string{route.pattern.substr(prefix.size())}]
           [ascii_lower(route.method)] = operation_json(route);
  const Json document{
      {"openapi", "3.0.3"},
      {"info", {{"title", "xics"}, {"version", program_version()}}},
      {"servers", Json::array({{{"url", mode_url(request)}}})},
      {"security", Json::array({{{"basic", Json::array()}}, {{"bearer", Json::array()}}})},
      {"components",
       {{"securitySchemes",
         {{"basic", {{"type", "http"}, {"scheme", "basic"}}}, {"bearer", {{"type", "http"}, {"scheme", "bearer"}}}}}}},
      {"paths", std::move(paths)}};
  return text_response(json_text(document), openapi_type);
}

Json collection_json(const Request& request, const Layer& layer, const LayerSummary& summary) {
  const std::string url = request.origin() + collection_path(summary.layer);
  Json json{{"id", layer.id},
            {"title", label_in_japanese(layer.title, layer.id)},
            {"itemType", "feature"},
            {"crs", Json::array({crs84})},
            {"count", summary.features}};
  if (const auto english = layer.title.find("en"); english != layer.title.end()) json["description"] = english->second;
  if (const Box& box = summary.extent; !box.empty())
    json["extent"]["spatial"] = {{"bbox", Json::array({{box.west, box.south, box.east, box.north}})}, {"crs", crs84}};
  json["links"] = {link_json("self", url), link_json("items", url + "/items", geojson_type)};
  return json;
}

Json definition_json(const Catalogue& catalogue, const Layer& layer) {
  const LayerKey key{Mode::live, layer.id};
  const Veil veil{catalogue, key};
  Json json = to_json(veil.covered(layer));
  if (!may_write(catalogue, key)) json["read_only"] = true;
  if (veil.hides(cell::attachment_prefix)) json["withheld"] = true;
  return json;
}

Response list_collections(Node& node, Request& request) {
  Snapshot snapshot = node.store.read();
  std::map<LayerKey, LayerSummary> used;
  for (const LayerSummary& summary : snapshot.layers()) used[summary.layer] = summary;
  Json collections = Json::array();
  for (const Layer* layer : snapshot.catalogue().all()) {
    const LayerKey key{mode_in(request), layer->id};
    if (!may_read(snapshot.catalogue(), key)) continue;
    collections.push_back(collection_json(request, *layer, used.try_emplace(key, LayerSummary{key}).first->second));
  }
  return json_response({{"links", Json::array({link_json("self", mode_url(request) + "/collections")})},
                        {"collections", std::move(collections)}});
}

Response get_collection(Node& node, Request& request) {
  const LayerKey key = layer_in(node, request);
  Snapshot snapshot = node.store.read();
  const Layer& layer = snapshot.catalogue().get(key.id);
  Json json = collection_json(request, layer, snapshot.summary(key));
  json["fields"] = definition_json(snapshot.catalogue(), layer)["fields"];
  return json_response(json);
}

Response list_definitions(Node& node, Request& /*request*/) {
  const auto catalogue = node.store.catalogue();
  Json layers = Json::array();
  for (const Layer* layer : catalogue->all())
    if (may_read(*catalogue, {Mode::live, layer->id})) layers.push_back(definition_json(*catalogue, *layer));
  return json_response({{"layers", std::move(layers)}});
}

Response get_definition(Node& node, Request& request) {
  const auto catalogue = node.store.catalogue();
  return json_response(definition_json(*catalogue, catalogue->get(request.parameters.at("layer"))));
}

Response post_definition(Node& node, Request& request) {
  const Json body = request.json();
  const Actor actor = node.actor(request.user);
  bool is_new = false;
  Json result;
  node.store.write([&](Transaction& transaction) {
    const Layer* current = transaction.catalogue().find(text_or_empty(body, "id"));
    is_new = current == nullptr;
    const Layer wanted = layer_from_json(body, Reading::strict, current);
    define_layer(transaction, actor, wanted);
    result = to_json(transaction.catalogue().get(wanted.id));
  });
  return json_response(result, is_new ? 201 : 200);
}

}  // namespace

Routes collection_routes() {
  return {
      {"GET", "/api/{mode}", Role::viewer, "The landing page", &landing_page},
      {"GET", "/api/{mode}/conformance", Role::viewer, "The standards that are met", &conformance},
      {"GET", "/api/{mode}/openapi", Role::viewer, "This document", &openapi},
      {"GET", "/api/{mode}/collections", Role::viewer, "The layers", &list_collections},
      {"GET", "/api/{mode}/collections/{layer}", Role::viewer, "One layer", &get_collection},
      {"GET", "/api/layers", Role::viewer, "Every layer's definition", &list_definitions},
      {"GET", "/api/layers/{layer}", Role::viewer, "One layer's definition", &get_definition},
      {"POST", "/api/layers", Role::admin, "Define a layer, or add to one", &post_definition},
  };
}

}  // namespace xics
