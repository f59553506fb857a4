#pragma once

#include <set>
#include <span>

#include "daemon/atlas/atlas.hpp"

namespace xics::atlas {

struct Population {
  // Nothing, and never 0, where no data speaks for the area.
  std::optional<std::int64_t> people;
  std::optional<std::int64_t> households;
  // False when the area reaches beyond the data, so that the counts are only of a part of it.
  bool covered = true;
  // Of the censuses that were used. 0 is one whose year is not known.
  std::set<int> years;
};

// A cell that the outline cuts counts by the share of its area.
Population population_within(Atlas& atlas, std::span<const Shape> polygons);

}  // namespace xics::atlas
