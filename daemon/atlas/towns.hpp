#pragma once

#include "daemon/atlas/atlas.hpp"

// Towns from all of the atlas's files together. Each that is returned has both a name and a position.
namespace xics::atlas {

std::vector<Town> find_towns(Atlas& atlas, const TownQuery& query);

// Nothing when none is within 3 km.
std::optional<Town> nearest_town(Atlas& atlas, Position position);

struct KeyedTown {
  std::string key;
  Town town;
};
// All towns of the municipalities that have one in the box, under each of their keys. Nothing when there are more than
// `most`.
std::optional<std::vector<KeyedTown>> towns_around(Atlas& atlas, const Box& box, std::size_t most);

// On a plane, which is quick, and right to 1% for the distances between neighbours.
double rough_metres(Position a, Position b);

}  // namespace xics::atlas
