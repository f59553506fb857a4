#include <cmath>
#include <nlohmann/json.hpp>

#include "daemon/api/atlas/routes.hpp"
#include "daemon/atlas/addresses.hpp"
#include "daemon/atlas/names.hpp"
#include "daemon/atlas/population.hpp"
#include "daemon/atlas/towns.hpp"
#include "storage/base/text.hpp"
#include "sync/geojson/reader.hpp"

namespace xics {
namespace {

[[noreturn]] void refuse_place_query(const char* parameter, std::string_view cause) {
  throw Error{Errc::invalid, fmt::format("{} {}", parameter, cause), parameter};
}

std::optional<Position> near_in(const Request& request) {
  if (!request.query.contains("near")) return std::nullopt;
  const std::string text = request.query_text("near");
  const std::optional<Box> box = parse_box(text + ',' + text);
  if (!box || split(text, ',').size() != 2 || !(std::abs(box->west) <= 180 && std::abs(box->south) <= 90))
    refuse_place_query("near", "must be LON,LAT in degrees");
  return box->centre();
}

Json coordinates_json(Position position) {
  return {std::round(position.lon * 1e6) / 1e6, std::round(position.lat * 1e6) / 1e6};
}

std::string places_credit(const atlas::Atlas& held) {
  return held.credit({"towns", "town_names", "town_points", "municipalities"});
}

Json hit_json(const atlas::Atlas& held, const atlas::Hit& hit) {
  Json json{{"name", hit.name}, {"coordinates", coordinates_json(hit.position)}, {"precision", name_of(hit.precision)}};
  const auto [first, last] = hit.cities;
  const auto is_outlined = [prefecture = first / 1000](const atlas::Volume& volume) {
    return std::ranges::count(volume.outlined, prefecture, &atlas::Outlined::prefecture) > 0;
  };
  if (hit.precision >= atlas::Precision::municipality && std::ranges::any_of(held.index().volumes, is_outlined))
    json["area"] = hit.precision == atlas::Precision::prefecture ? fmt::format("{:02}", first / 1000)
                   : first == last                               ? fmt::format("{:05}", first)
                                                                 : fmt::format("{:05}-{:05}", first, last);
  return json;
}

Response get_places(Node& node, Request& request) {
  atlas::Atlas held{node.store, node.clock.now()};
  const std::optional<Position> near = near_in(request);
  Json places = Json::array();
  if (request.query.contains("q")) {
    for (const atlas::Hit& hit : search_addresses(held, request.query_text("q"), near))
      places.push_back(hit_json(held, hit));
  } else if (!near) {
    refuse_place_query("q", "is required");
  } else if (const auto town = nearest_town(held, *near)) {
    places.push_back(hit_json(held, hit_for(held, *town)));
  }
  return json_response({{"places", std::move(places)}, {"held", held.has_places()}, {"credit", places_credit(held)}});
}

Response get_place_names(Node& node, Request& request) {
  constexpr std::size_t most_towns = 20'000;
  const std::optional<Box> box = parse_box(request.parameters.at("bbox"));
  if (!box || box->empty() || !(box->west >= -180 && box->east <= 180 && box->south >= -90 && box->north <= 90))
    refuse_place_query("bbox", "must be WEST,SOUTH,EAST,NORTH in degrees");
  atlas::Atlas held{node.store, node.clock.now()};
  const auto towns = towns_around(held, *box, most_towns);
  if (!towns) fail(Errc::too_large, "the area has more than {} place names", grouped(most_towns));
  std::map<std::int64_t, Json> by_city;
  for (const auto& [key, town] : *towns)
    by_city[town.city].push_back({key, town.name, coordinates_json(*town.position), town.is_district});
  Json cities = Json::array();
  const atlas::Gazetteer& gazetteer = held.index().gazetteer;
  for (auto& [id, list] : by_city) {
    const atlas::Region& city = gazetteer.city(id);
    cities.push_back({{"name", city.name},
                      {"keys", gazetteer.keys_around(id)},
                      {"coordinates", city.position ? coordinates_json(*city.position) : Json{}},
                      {"towns", std::move(list)}});
  }
  return json_response(
      {{"cities", std::move(cities)}, {"same", atlas::same_characters()}, {"credit", places_credit(held)}});
}

// "19", "17204", or "04101-04105" for a city of wards.
std::vector<Shape> boundaries_in(atlas::Atlas& held, const std::string& area) {
  const std::vector<std::string_view> ends = split(area, '-');
  std::vector<Shape> shapes;
  for (atlas::Outline& each : held.outlines("municipality", ends.size() == 2 ? area.substr(0, 2) : area))
    if (ends.size() != 2 || (each.code >= ends[0] && each.code <= ends[1])) shapes.push_back(std::move(each.shape));
  if (shapes.empty()) fail(Errc::not_found, "the atlas has no boundaries for {}", shown(area));
  return shapes;
}

Shape polygon_in(Node& node, const Request& request) {
  if (!request.query.contains("feature")) {
    try {
      return geometry_from_geojson(request.query_text("within")).shape();
    } catch (const Error& error) {
      refuse_place_query("within", fmt::format("must be a GeoJSON geometry: {}", error.what()));
    }
  }
  const std::string reference = request.query_text("feature");
  const std::vector<std::string_view> parts = split(reference, '/');
  const std::optional<Uuid> id = parts.size() == 3 ? Uuid::parse(parts[2]) : std::nullopt;
  const auto feature = id ? node.store.read().find({mode_named(parts[0]), std::string{parts[1]}}, *id) : std::nullopt;
  if (!feature || feature->geometry() == nullptr)
    refuse_place_query("feature", "must be MODE/LAYER/UUID of a feature that has a place");
  return feature->geometry()->shape();
}

Response get_population(Node& node, Request& request) {
  atlas::Atlas held{node.store, node.clock.now()};
  const std::vector<Shape> shapes = request.query.contains("area") ? boundaries_in(held, request.query_text("area"))
                                                                   : std::vector{polygon_in(node, request)};
  if (part_type(shapes[0].type) != ShapeType::polygon)
    fail(Errc::invalid, "people are counted within a polygon, and this is a {}", geojson_name(shapes[0].type));
  const atlas::Population counts = population_within(held, shapes);
  const auto or_null = [](std::optional<std::int64_t> count) { return count ? Json(*count) : Json{}; };
  Json years = Json::array();
  for (const int year : counts.years) years.push_back(year > 0 ? Json(year) : Json{});
  return json_response({{"people", or_null(counts.people)},
                        {"households", or_null(counts.households)},
                        {"covered", counts.covered},
                        {"estimate", true},
                        {"years", std::move(years)},
                        {"held", held.has("population")},
                        {"credit", held.credit({"population"})}});
}

}  // namespace

Routes place_routes() {
  return {
      {"GET", "/api/places", Role::viewer, "Where an address is, or which town is nearest", &get_places},
      {"GET", "/api/places/names/{bbox}", Role::viewer, "The place names of an area, for a tablet to keep",
       &get_place_names},
      {"GET", "/api/population", Role::viewer, "People and households in an area, from the census", &get_population},
  };
}

}  // namespace xics
