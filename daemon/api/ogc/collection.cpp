#include "daemon/api/ogc/collection.hpp"

#include <algorithm>

#include "storage/base/text.hpp"
#include "storage/db/sight.hpp"

namespace xics::ogc {
namespace {

bool is_time(const Field& field) { return field.type == FieldType::date || field.type == FieldType::datetime; }

}  // namespace

std::string_view name_of_kind(Kind kind) {
  return std::to_array<std::string_view>({"point", "line", "polygon", "unplaced"}).at(static_cast<std::size_t>(kind));
}

Kind kind_of_shape(const Geometry* geometry) {
  if (geometry == nullptr) return Kind::unplaced;
  const ShapeType part = part_type(geometry->type());
  return part == ShapeType::point ? Kind::point : part == ShapeType::line ? Kind::line : Kind::polygon;
}

Query Collection::query() const {
  Query query;
  if (kind) query.also = [wanted = *kind](const Feature& each) { return kind_of_shape(each.geometry()) == wanted; };
  return query;
}

Collection collection_of(const Catalogue& catalogue, const LayerKey& key, std::optional<Kind> kind) {
  check_may_read(catalogue, key);
  std::string id = kind ? fmt::format("{}_{}", key.id, name_of_kind(*kind)) : key.id;
  while (kind && catalogue.find(id) != nullptr) id += '_';
  return {std::move(id), key, &catalogue.get(key.id), kind};
}

Collection collection_in(const Catalogue& catalogue, const Request& request) {
  const std::string& id = request.parameters.at("collectionId");
  const std::string layer = id.substr(0, id.rfind('_', id.find_last_not_of('_')));
  if (catalogue.find(id) == nullptr && catalogue.find(layer) != nullptr)
    for (const Kind kind : {Kind::point, Kind::line, Kind::polygon, Kind::unplaced})
      if (Collection part = collection_of(catalogue, {mode_in(request), layer}, kind); part.id == id) return part;
  return collection_of(catalogue, {mode_in(request), id}, {});
}

std::string landing_url(const Request& request) { return request.origin() + "/ogc/" + request.parameters.at("mode"); }

std::string collection_url(const Request& request, const Collection& collection) {
  return landing_url(request) + "/collections/" + collection.id;
}

void narrow(Query& query, std::function<bool(const Feature&)> test) {
  query.also = [first = std::move(query.also), second = std::move(test)](const Feature& feature) {
    return (!first || first(feature)) && second(feature);
  };
}

bool is_words(const Field& field, const Value& value) {
  if (value.is_null()) return false;
  if (is_time(field)) return value.text() == nullptr || !parse_time(*value.text(), 0);
  if (field.type == FieldType::number && value.integer() != nullptr) return false;
  return kind_of(field.type) != Value::Kind::text && value.kind() != kind_of(field.type);
}

std::string words_column(const Layer& layer, const Field& field) {
  std::string name = field.name + "_words";
  while (layer.field(name) != nullptr) name += '_';
  return name;
}

const Field* field_of_words(const Layer& layer, std::string_view column) {
  const Field* field = layer.field(column.substr(0, column.rfind("_words")));
  return field != nullptr && words_column(layer, *field) == column ? field : nullptr;
}

Value shown_value(const Field& field, const Value& value) {
  if (value.is_null() || is_words(field, value)) return {};
  if (value.kind() == kind_of(field.type)) return value;
  return field.type == FieldType::number ? Value{static_cast<double>(*value.integer())} : Value{value.canonical()};
}

Feature shown_feature(const Layer& layer, Feature feature) {
  for (const Field& field : layer.fields) {
    const Cell* found = feature.find(field.name);
    if (found == nullptr || found->value.is_null()) continue;
    const bool words = is_words(field, found->value);
    if (!words && found->value.kind() == kind_of(field.type)) continue;
    const Cell stored = *found;
    feature.set({field.name, shown_value(field, stored.value), stored.stamp, stored.contested, stored.ahead});
    if (words) feature.set({words_column(layer, field), stored.value.canonical(), stored.stamp, false, stored.ahead});
  }
  return feature;
}

const Field* primary_time(const Layer& layer) {
  const auto found = std::ranges::find_if(
      layer.fields, [](const Field& field) { return is_time(field) && field.automatic == Automatic::no; });
  return found != layer.fields.end() ? &*found : nullptr;
}

void check_format(const Request& request) {
  if (const std::string format = request.query_text("f"); request.query.contains("f") && format != "json")
    throw Error{Errc::invalid, fmt::format("f must be json, not {}", shown(format)), "f"};
}

void take_no_parameters(const Request& request) {
  check_format(request);
  for (const auto& [name, value] : request.query)
    if (name != "f") throw Error{Errc::invalid, fmt::format("{} is no parameter of this address", shown(name)), name};
}

}  // namespace xics::ogc
