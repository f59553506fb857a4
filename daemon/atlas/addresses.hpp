#pragma once

#include "daemon/atlas/atlas.hpp"

namespace xics::atlas {

// What a hit is the middle of, the most exact first. The atlas has no house numbers.
enum class Precision : std::uint8_t { town, district, municipality, prefecture };
std::string_view name_of(Precision precision);

struct Hit {
  // With its prefecture and municipality, where those are known.
  std::string name;
  Position position;
  Precision precision = Precision::town;
  Region::Ids cities{};
  // The text was only the start of its name.
  bool is_completion = false;
  // The text named its municipality.
  bool is_in_named_city = false;
  // It was found by passing over a municipality that the atlas has no name for, or a ward that lacks the town.
  bool is_doubtful = false;
  // Nothing but numbers follows what was matched.
  bool explains_all = false;
};

// The places that account for most of the text: the best first, and of equals the nearest.
std::vector<Hit> search_addresses(Atlas& atlas, std::string_view text, std::optional<Position> near);

// The one place that an address must be, for when no person chooses among hits. `municipality` is where the address
// is said to be, and may be empty.
std::optional<Hit> locate_address(Atlas& atlas, const std::string& address, const std::string& municipality);

Hit hit_for(const Atlas& atlas, const Town& town);

}  // namespace xics::atlas
