#pragma once

#include <set>

#include "daemon/api/ogc/collection.hpp"

// What only reading every feature tells.
namespace xics::ogc {

// The kinds of shape that a layer has, each with its extent.
std::map<Kind, Box> kinds_in(Reader& reader, const LayerKey& layer);

struct Survey {
  // QGIS up to 3.40 reads no schema, and takes its columns, their types and the shape from the first ten items. These
  // are a few features that show all of that between them, the most telling first.
  std::vector<Uuid> examples;
  // The fields that have words in them, and those with whole numbers beyond 32 bits.
  std::set<std::string> with_words;
  std::set<std::string> wide;
};
Survey survey_of(Reader& reader, const Collection& collection);

}  // namespace xics::ogc
