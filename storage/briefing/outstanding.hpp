#pragma once

#include "storage/briefing/tally.hpp"

// What a command post must not lose sight of, by name.
namespace xics {

struct OpenCases {
  std::uint64_t count = 0;
  // As in the summary: unknown is not zero.
  Tally::Answer trapped;
  // The first `most`, those with the most people first. An unknown number comes before none.
  std::vector<Feature> listed;
};
OpenCases open_cases(Reader& reader, Mode mode, std::size_t most);

// Shelters that have people, and are marked neither open nor closed.
struct QueriedShelters {
  struct Shelter {
    std::string layer;
    Feature feature;
    std::int64_t people = 0;
  };
  std::uint64_t count = 0;
  double people = 0;
  std::vector<Shelter> listed;
};
QueriedShelters queried_shelters(Reader& reader, Mode mode, std::optional<Stamp> at, std::size_t most);

}  // namespace xics
