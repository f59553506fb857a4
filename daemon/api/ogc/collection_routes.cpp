#include <nlohmann/json.hpp>

#include "daemon/api/features/paths.hpp"
#include "daemon/api/ogc/routes.hpp"
#include "daemon/api/ogc/survey.hpp"
#include "storage/db/sight.hpp"

namespace xics::ogc {
namespace {

Response landing_page(Node& node, Request& request) {
  take_no_parameters(request);
  const std::string base = landing_url(request);
  return json_response({{"title", fmt::format("xics {} ({})", node.identity.name(), request.parameters.at("mode"))},
                        {"links",
                         {link_json("self", base), link_json("service-desc", base + "/openapi", openapi_type),
                          link_json("conformance", base + "/conformance"), link_json("data", base + "/collections")}}});
}

Response conformance(Node& /*node*/, Request& request) {
  take_no_parameters(request);
  Json classes = Json::array();
  const auto declare = [&](std::string_view standard, std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names)
      classes.push_back(fmt::format("http://www.opengis.net/spec/{}/1.0/conf/{}", standard, name));
  };
  declare("ogcapi-features-1", {"core", "oas30", "geojson"});
  declare("ogcapi-features-3", {"queryables", "queryables-query-parameters", "filter", "features-filter"});
  declare("ogcapi-features-4", {"create-replace-delete", "update", "features"});
  declare("ogcapi-features-5", {"schemas", "returnables-and-receivables"});
  declare("cql2", {"cql2-text", "basic-cql2", "advanced-comparison-operators", "basic-spatial-functions"});
  return json_response({{"conformsTo", std::move(classes)}});
}

Json collection_json(const Request& request, const Collection& collection, const Box& extent) {
  constexpr auto kind_titles = std::to_array<std::string_view>({"点", "線", "面", "位置なし"});
  const Layer& layer = *collection.layer;
  const std::string url = collection_url(request, collection);
  std::string title = label_in_japanese(layer.title, layer.id);
  if (collection.kind) title += fmt::format("（{}）", kind_titles.at(static_cast<std::size_t>(*collection.kind)));
  Json json{{"id", collection.id}, {"title", title}, {"itemType", "feature"}, {"crs", Json::array({crs84})}};
  if (const auto english = layer.title.find("en"); english != layer.title.end()) json["description"] = english->second;
  if (!extent.empty())
    json["extent"]["spatial"] = {{"bbox", Json::array({{extent.west, extent.south, extent.east, extent.north}})},
                                 {"crs", crs84}};
  json["links"] = {link_json("self", url), link_json("items", url + "/items", geojson_type),
                   link_json("http://www.opengis.net/def/rel/ogc/1.0/schema", url + "/schema", schema_type),
                   link_json("http://www.opengis.net/def/rel/ogc/1.0/queryables", url + "/queryables", schema_type),
                   // GDAL 3.6 wants the capital.
                   link_json("describedBy", url + "/feature-schema", schema_type)};
  return json;
}

Response list_collections(Node& node, Request& request) {
  take_no_parameters(request);
  Snapshot snapshot = node.store.read();
  const Catalogue& catalogue = snapshot.catalogue();
  Json collections = Json::array();
  for (const Layer* layer : catalogue.all()) {
    const LayerKey key{mode_in(request), layer->id};
    if (!may_read(catalogue, key)) continue;
    const std::map<Kind, Box> kinds = kinds_in(snapshot, key);
    if (kinds.size() - kinds.count(Kind::unplaced) < 2)
      collections.push_back(collection_json(request, collection_of(catalogue, key, {}), snapshot.summary(key).extent));
    else
      for (const auto& [kind, extent] : kinds)
        collections.push_back(collection_json(request, collection_of(catalogue, key, kind), extent));
  }
  return json_response({{"links", Json::array({link_json("self", landing_url(request) + "/collections")})},
                        {"collections", std::move(collections)}});
}

Response get_collection(Node& node, Request& request) {
  take_no_parameters(request);
  Snapshot snapshot = node.store.read();
  const Collection collection = collection_in(snapshot.catalogue(), request);
  const Box extent =
      collection.kind ? kinds_in(snapshot, collection.key)[*collection.kind] : snapshot.summary(collection.key).extent;
  return json_response(collection_json(request, collection, extent));
}

}  // namespace

Routes collection_routes() {
  return {
      {"GET", "/ogc/{mode}", Role::viewer, "The landing page", &landing_page},
      {"GET", "/ogc/{mode}/conformance", Role::viewer, "The standards that are met", &conformance},
      {"GET", "/ogc/{mode}/collections", Role::viewer, "The collections", &list_collections},
      {"GET", "/ogc/{mode}/collections/{collectionId}", Role::viewer, "One collection", &get_collection},
  };
}

}  // namespace xics::ogc
