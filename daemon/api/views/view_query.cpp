#include "daemon/api/views/view_query.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"
#include "storage/db/sight.hpp"
#include "storage/model/value_json.hpp"
#include "storage/view/difference.hpp"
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

constexpr auto filter_parameters =
    std::to_array<std::string_view>({"q", "where", "within", "near", "against", "against_where", "buffer", "filter"});

// Of a condition whose value is {"field": NAME}.
std::string difference_from(const Layer& layer, const Field& field, const Json& value, const char* parameter) {
  const Field& other = field_named(layer, text_or_empty(value, "field"), parameter);
  for (const Field* each : {&field, &other})
    if (each->type != FieldType::integer && each->type != FieldType::number)
      refuse_view(parameter, fmt::format("compares two fields, and {} is not a number", shown(each->name)));
  return difference_name(field.name, other.name);
}

std::vector<Filter::Condition> conditions_from(const Request& request, const char* parameter, const Layer& layer) {
  if (!request.query.contains(parameter)) return {};
  using enum Filter::Condition::Test;
  static const std::map<std::string, Filter::Condition::Test> tests{
      {"eq", equal}, {"ne", not_equal}, {"ge", at_least}, {"le", at_most}};
  const Json list = parse_json(request.query_text(parameter), parameter);
  if (!list.is_array() || list.size() > most_conditions)
    refuse_view(parameter, fmt::format("must be a list of at most {} conditions", most_conditions));
  std::vector<Filter::Condition> conditions;
  for (const Json& each : list) {
    if (!each.is_array() || each.size() != 3 || !each[0].is_string() || !each[1].is_string() ||
        !tests.contains(each[1]))
      refuse_view(parameter, "must list [FIELD, TEST, VALUE], where TEST is eq, ne, ge or le");
    const Field& field = field_named(layer, each[0].get_ref<const std::string&>(), parameter);
    if (each[2].is_object() && each[2].contains("field"))
      conditions.push_back({difference_from(layer, field, each[2], parameter), tests.at(each[1]), 0.0});
    else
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

double buffer_from(const Request& request) {
  const double metres = request.query.contains("buffer") ? parse_double(request.query_text("buffer")).value_or(-1) : 0;
  if (metres < 0 || metres > widest_buffer_metres)
    refuse_view("buffer", fmt::format("must be metres from 0 to {}", widest_buffer_metres));
  return metres;
}

// The request's parameters over those of the saved filter that it names.
Request with_saved_filter(Node& node, const Request& request, const LayerKey& layer) {
  Request merged;
  merged.query = request.query;
  if (!request.query.contains("filter")) return merged;
  const std::string wanted = request.query_text("filter");
  std::optional<Feature> found;
  node.store.read().scan({layer.mode, std::string{record_layer::saved_filter}}, {}, [&](Feature&& each) {
    // One that has a text is a set text.
    const bool fits = each.text("layer") == layer.id && each.text("text").empty() &&
                      (each.text("name") == wanted || Uuid::parse(wanted) == each.id);
    if (fits && (!found || found->updated() < each.updated())) found = std::move(each);
    return true;
  });
  if (!found) refuse_view("filter", fmt::format("names {}, which is no saved filter of {}", shown(wanted), layer.id));
  const Json saved = parse_json(found->text("query"), "the saved filter's query");
  if (!saved.is_object()) refuse_view("filter", "has a query that is not a JSON object of parameters");
  for (const auto& item : saved.items()) {
    if (std::ranges::count(filter_parameters, item.key()) == 0)
      refuse_view("filter", fmt::format("has {} in its query, which is no part of a filter", shown(item.key())));
    merged.query.emplace(item.key(),
                         item.value().is_string() ? item.value().get<std::string>() : json_text(item.value()));
  }
  return merged;
}

std::optional<Area> area_from(Node& node, const Request& request, Mode mode) {
  const double metres = buffer_from(request);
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
  check_may_ask_about(*field);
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
  const Request asked = with_saved_filter(node, request, layer);
  view.filter.search_terms = search_terms(asked.query_text("q"));
  view.filter.conditions = conditions_from(asked, "where", definition);
  view.filter.area = area_from(node, asked, layer.mode);
  if (asked.query.contains("against")) {
    const Layer& other = catalogue->get(asked.query_text("against"));
    view.filter.against = {other.id, conditions_from(asked, "against_where", other), buffer_from(asked)};
  } else if (asked.query.contains("against_where")) {
    refuse_view("against_where", "needs against=LAYER");
  }
  return view;
}

bool has_filter(const Request& request) {
  return std::ranges::any_of(filter_parameters, [&](std::string_view name) { return request.query.contains(name); });
}

}  // namespace xics
