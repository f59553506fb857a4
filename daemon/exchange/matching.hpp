#pragma once

#include "daemon/formats/common/source.hpp"
#include "storage/catalogue/catalogue.hpp"

namespace xics {

// Where a file's columns go.
struct Matching {
  // With a new field for each column that matched none.
  Layer layer;
  // For each column, its place in `layer.fields`.
  std::vector<std::size_t> fields;
  bool is_new_layer = false;
  std::vector<std::string> added_fields;
  std::vector<std::string> warnings{};
};

// `wanted_layer` is an id or title, or empty to go by the file. Columns match by meaning and label, never by position.
Matching match_columns(const Catalogue& catalogue, const SourceInfo& source, const std::string& wanted_layer,
                       const ColumnChoices& choices = {});

// By name, connid or label. Throws, listing the columns, if there is none.
std::size_t find_column(const SourceInfo& source, const std::string& name);

}  // namespace xics
