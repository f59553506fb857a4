#pragma once

#include "storage/briefing/tally.hpp"

namespace xics {

// How to tell that a record of the responders' layer and one of the municipal layer are of the same thing.
struct Likeness {
  // The field that names it in both layers.
  std::string_view name;
  // Records of one name are the same within this distance.
  double metres = 0;
  // Where either has no name, they are the same within this. Nothing where nearness proves nothing.
  std::optional<double> metres_if_unnamed{};
  // Whether the name is enough when either has no place.
  bool by_name_alone = false;
};

// What adding up two tallies counts twice. A record has at most one twin, and the larger of a pair's numbers stands.
struct Overlap {
  std::uint64_t pairs = 0;
  double amount = 0;
  // Records without a number whose twin answers for them, and those of them that have words in its place.
  std::uint64_t unset = 0;
  std::uint64_t words = 0;
};
Overlap overlap_of(Reader& reader, Mode mode, std::optional<Stamp> at, const Tally& first, const Tally& second,
                   const Likeness& likeness);

}  // namespace xics
