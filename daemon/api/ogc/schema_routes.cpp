#include <nlohmann/json.hpp>

#include "daemon/api/ogc/routes.hpp"
#include "daemon/api/ogc/survey.hpp"

namespace xics::ogc {
namespace {

Json field_schema(const Layer& layer, const Field& field) {
  static const std::map<Value::Kind, const char*> types{{Value::Kind::flag, "boolean"},
                                                        {Value::Kind::integer, "integer"},
                                                        {Value::Kind::number, "number"},
                                                        {Value::Kind::text, "string"}};
  Json schema{{"title", label_in_japanese(field.label, field.name)}, {"type", types.at(kind_of(field.type))}};
  if (field.type == FieldType::date) schema["format"] = "date";
  if (field.type == FieldType::datetime) schema["format"] = "date-time";
  if (field.type == FieldType::choice && !field.open && !field.choices.empty()) schema["enum"] = field.choice_values();
  if (field.automatic != Automatic::no) schema["readOnly"] = true;
  if (!field.unit.empty()) schema["description"] = field.unit;
  if (&field == primary_time(layer)) schema["x-ogc-role"] = "primary-instant";
  return schema;
}

Json properties_of(const Layer& layer, const Survey& survey) {
  Json properties = Json::object();
  for (const Field& field : layer.fields) {
    properties[field.name] = field_schema(layer, field);
    if (survey.with_words.contains(field.name))
      properties[words_column(layer, field)] = {
          {"title", label_in_japanese(field.label, field.name) + "（記載）"}, {"type", "string"}, {"readOnly", true}};
  }
  properties[std::string{cell::published}] = {{"title", "公開"}, {"type", "boolean"}};
  return properties;
}

// A whole layer may come to hold any shape.
Json geometry_schema(const Collection& collection) {
  constexpr auto formats =
      std::to_array<std::string_view>({"geometry-point-or-multipoint", "geometry-linestring-or-multilinestring",
                                       "geometry-polygon-or-multipolygon", "geometry-any"});
  return {{"title", "位置"},
          {"format", formats.at(static_cast<std::size_t>(collection.kind.value_or(Kind::unplaced)))},
          {"x-ogc-role", "primary-geometry"}};
}

Json schema_document(const Request& request, const Collection& collection, std::string_view name, Json properties) {
  return {{"$schema", "https://json-schema.org/draft/2020-12/schema"},
          {"$id", fmt::format("{}/{}", collection_url(request, collection), name)},
          {"title", label_in_japanese(collection.layer->title, collection.layer->id)},
          {"type", "object"},
          {"properties", std::move(properties)}};
}

Response get_schema(Node& node, Request& request) {
  take_no_parameters(request);
  Snapshot snapshot = node.store.read();
  const Collection collection = collection_in(snapshot.catalogue(), request);
  Json properties = properties_of(*collection.layer, survey_of(snapshot, collection));
  if (collection.kind != Kind::unplaced) properties["geometry"] = geometry_schema(collection);
  Json document = schema_document(request, collection, "schema", std::move(properties));
  for (const Field& field : collection.layer->fields)
    if (field.required && field.automatic == Automatic::no) document["required"].push_back(field.name);
  return text_response(json_text(document), schema_type);
}

Response get_queryables(Node& node, Request& request) {
  take_no_parameters(request);
  const auto catalogue = node.store.catalogue();
  const Collection collection = collection_in(*catalogue, request);
  Json properties = properties_of(*collection.layer, {});
  properties["geometry"] = geometry_schema(collection);
  // QGIS knows a geometry by this alone.
  properties["geometry"]["$ref"] = "https://geojson.org/schema/Geometry.json";
  Json document = schema_document(request, collection, "queryables", std::move(properties));
  document["additionalProperties"] = false;
  return text_response(json_text(document), schema_type);
}

// GDAL reads only the schema of a whole GeoJSON Feature. It takes `integer` for 32 bits, and a slash for a path.
Response get_feature_schema(Node& node, Request& request) {
  take_no_parameters(request);
  Snapshot snapshot = node.store.read();
  const Collection collection = collection_in(snapshot.catalogue(), request);
  const Survey survey = survey_of(snapshot, collection);
  const Json all = properties_of(*collection.layer, survey);
  Json properties = Json::object();
  // What is left out here it learns from the first items.
  for (const auto& item : all.items())
    if (!survey.wide.contains(item.key()) && item.key().find('/') == std::string::npos)
      properties[item.key()] = item.value();
  Json members;
  members["type"] = {{"type", "string"}, {"enum", Json::array({"Feature"})}};
  members["id"] = {{"type", "string"}, {"format", "uuid"}};
  members["properties"] = {{"type", "object"}, {"properties", std::move(properties)}};
  return text_response(json_text(schema_document(request, collection, "feature-schema", std::move(members))),
                       schema_type);
}

}  // namespace

Routes schema_routes() {
  return {
      {"GET", "/ogc/{mode}/collections/{collectionId}/schema", Role::viewer, "The properties and their types",
       &get_schema},
      {"GET", "/ogc/{mode}/collections/{collectionId}/queryables", Role::viewer,
       "The properties that a filter may name", &get_queryables},
      {"GET", "/ogc/{mode}/collections/{collectionId}/feature-schema", Role::viewer, "The schema of a GeoJSON Feature",
       &get_feature_schema},
  };
}

}  // namespace xics::ogc
