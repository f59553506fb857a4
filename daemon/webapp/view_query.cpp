#include "daemon/webapp/view_query.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"
#include "storage/model/value_json.hpp"
#include "storage/view/search.hpp"
#include "sync/geojson/reader.hpp"

namespace xics {
namespace {

constexpr double widest_buffer_metres = 200'000;
// Each may add a column to the layer's index.
constexpr std::size_t most_conditions = 16;

[[noreturn]] void refuse_view(std::string_view parameter, std::string_view cause) {
  throw Error{Errc::invalid, fmt::format("{} {}", parameter, cause), std::string{parameter}};
}

std::vector<Filter::Condition> conditions_from(const std::string& text, const Layer& layer) {
  using enum Filter::Condition::Test;
  static const std::map<std::string, Filter::Condition::Test> tests{
      {"eq", equal}, {"ne", not_equal}, {"ge", at_least}, {"le", at_most}};
  const Json list = parse_json(text, "where");
  if (!list.is_array() || list.size() > most_conditions)
    refuse_view("where", fmt::format("must be a list of at most {} conditions", most_conditions));
  std::vector<Filter::Condition> conditions;
  for (const Json& each : list) {
    if (!each.is_array() || each.size() != 3 || !each[0].is_string() || !each[1].is_string() ||
        !tests.contains(each[1]))
      refuse_view("where", "must list [FIELD, TEST, VALUE], where TEST is eq, ne, ge or le");
    const Field& field = field_named(layer, each[0], "where");
    conditions.push_back({field.name, tests.at(each[1]), converted_value(field, scalar_from_json(each[2]), 0)});
  }
  return conditions;
}

Shape shape_near(Node& node, Mode mode, const std::string& reference) {
  const std::vector<std::string_view> parts = split(reference, '/');
  const std::optional<Uuid> id = parts.size() == 2 ? Uuid::parse(parts[1]) : std::nullopt;
  const std::optional<Feature> feature = id ? node.store.read().find({mode, std::string{parts[0]}}, *id) : std::nullopt;
  if (!feature || feature->geometry() == nullptr)
    refuse_view("near", "must be LAYER/UUID of a feature that has a place");
  return feature->geometry()->shape();
}

std::optional<Area> area_from(Node& node, const Request& request, Mode mode) {
  const double metres = request.query.contains("buffer") ? parse_double(request.query_text("buffer")).value_or(-1) : 0;
  if (metres < 0 || metres > widest_buffer_metres)
    refuse_view("buffer", fmt::format("must be metres from 0 to {}", widest_buffer_metres));
  if (request.query.contains("near")) return Area{shape_near(node, mode, request.query_text("near")), metres};
  if (!request.query.contains("within")) return std::nullopt;
  try {
    return Area{geometry_from_geojson(request.query_text("within")).shape(), metres};
  } catch (const Error& error) {
    refuse_view("within", fmt::format("must be a GeoJSON geometry: {}", error.what()));
  }
}

}  // namespace

const Field& field_named(const Layer& layer, const std::string& name, std::string_view parameter) {
  const Field* field = layer.field(name);
  if (field == nullptr) refuse_view(parameter, fmt::format("names {}, which is no field of {}", shown(name), layer.id));
  return *field;
}

std::optional<Box> view_box_from(const Request& request) {
  if (!request.query.contains("bbox")) return std::nullopt;
  const std::optional<Box> box = parse_box(request.query_text("bbox"));
  if (!box || box->empty()) refuse_view("bbox", "must be WEST,SOUTH,EAST,NORTH in degrees");
  return box;
}

ViewRequest view_from(Node& node, const Request& request, const LayerKey& layer, const std::string& status,
                      bool filtered) {
  const std::shared_ptr<const Catalogue> catalogue = node.store.catalogue();
  const Layer& definition = catalogue->get(layer.id);
  ViewRequest view{{layer, request.query_time("at"), filtered && request.query_flag("deleted")}};
  if (!status.empty()) view.status = field_named(definition, status, "status").name;
  if (request.query_flag("public"))
    view.filter.show = definition.personal ? Filter::Show::nothing : Filter::Show::published;
  if (!filtered) return view;
  view.filter.search_terms = search_terms(request.query_text("q"));
  if (request.query.contains("where"))
    view.filter.conditions = conditions_from(request.query_text("where"), definition);
  view.filter.area = area_from(node, request, layer.mode);
  return view;
}

}  // namespace xics
