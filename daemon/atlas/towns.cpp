#include "daemon/atlas/towns.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace xics::atlas {
namespace {

constexpr double metres_per_degree = 111'195;

bool has_any_of(const Volume& volume, const Region::Ids& cities) {
  const auto first = std::ranges::lower_bound(volume.cities, cities.first);
  return first != volume.cities.end() && *first <= cities.second;
}

bool has_names(const Volume& volume) { return volume.has("towns") || volume.has("town_names"); }
bool has_points(const Volume& volume) { return volume.has("towns") || volume.has("town_points"); }

std::vector<Town> registered(Atlas& atlas, std::string_view kind, const Town& town, std::int64_t first,
                             std::int64_t last) {
  std::vector<Town> all;
  for (const Volume& volume : atlas.index().volumes)
    if (volume.has(kind) && has_any_of(volume, {town.city, town.city}))
      atlas.read(volume, [&](AtlasFile& file) {
        std::ranges::move(file.towns_in_registry(first, last), std::back_inserter(all));
      });
  return all;
}

// The registry has no position for most 小字. The last three digits tell apart the parts of one 大字.
bool find_position(Atlas& atlas, Town& town) {
  if (town.position || town.registry == 0) return town.position.has_value();
  const std::int64_t whole = town.registry - town.registry % 1000;
  Box around;
  for (const Town& point : registered(atlas, "town_points", town, whole, whole + 999)) {
    if (!point.position) continue;
    if (point.registry == town.registry) return (town.position = point.position).has_value();
    around.extend(*point.position);
  }
  if (around.empty()) return false;
  town.position = around.centre();
  return town.is_district = true;
}

bool find_name(Atlas& atlas, Town& town) {
  if (town.name.empty() && town.registry > 0)
    for (const Town& named : registered(atlas, "town_names", town, town.registry, town.registry))
      if (!named.is_district) town.name = named.name;
  return !town.name.empty();
}

void visit_points(Atlas& atlas, const Box& box, const std::function<void(Town&&)>& visit) {
  for (const Volume& volume : atlas.index().volumes)
    if (has_points(volume)) atlas.read(volume, [&](AtlasFile& file) { file.towns_within(box, visit); });
}

}  // namespace

double rough_metres(Position a, Position b) {
  return metres_per_degree * std::hypot(a.lat - b.lat, (a.lon - b.lon) * std::cos(a.lat * std::numbers::pi / 180));
}

std::vector<Town> find_towns(Atlas& atlas, const TownQuery& query) {
  std::vector<Town> all;
  for (const Volume& volume : atlas.index().volumes)
    if (has_names(volume) && has_any_of(volume, query.cities))
      atlas.read(volume, [&](AtlasFile& file) { std::ranges::move(file.towns(query), std::back_inserter(all)); });
  std::vector<Town> placed;
  for (Town& town : all)
    if (find_position(atlas, town)) placed.push_back(std::move(town));
  return placed;
}

std::optional<Town> nearest_town(Atlas& atlas, Position position) {
  constexpr double farthest_metres = 3000;
  // Wide enough for that in the north of Japan.
  constexpr Position reach{0.04, 0.03};
  std::multimap<double, Town> by_distance;
  visit_points(atlas,
               {position.lon - reach.lon, position.lat - reach.lat, position.lon + reach.lon, position.lat + reach.lat},
               [&](Town&& town) {
                 if (const double metres = rough_metres(position, *town.position); metres <= farthest_metres)
                   by_distance.emplace(metres, std::move(town));
               });
  for (auto& [metres, town] : by_distance)
    if (find_name(atlas, town)) return std::move(town);
  return std::nullopt;
}

std::optional<std::vector<KeyedTown>> towns_around(Atlas& atlas, const Box& box, std::size_t most) {
  std::set<std::int64_t> cities;
  std::size_t within = 0;
  visit_points(atlas, box, [&](Town&& town) {
    cities.insert(town.city);
    ++within;
  });
  if (within > most) return std::nullopt;
  std::vector<KeyedTown> all;
  for (const Volume& volume : atlas.index().volumes) {
    std::vector<std::int64_t> held;
    std::ranges::set_intersection(cities, volume.cities, std::back_inserter(held));
    if (held.empty() || !has_names(volume)) continue;
    atlas.read(volume, [&](AtlasFile& file) {
      file.keys_of(held, [&](std::string_view key, Town&& town) {
        all.push_back({std::string{key}, std::move(town)});
      });
    });
  }
  std::vector<KeyedTown> placed;
  for (KeyedTown& each : all)
    if (find_position(atlas, each.town)) placed.push_back(std::move(each));
  return placed;
}

}  // namespace xics::atlas
