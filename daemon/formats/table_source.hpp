#pragma once

#include "daemon/exchange/source.hpp"
#include "daemon/tables/spool.hpp"

namespace xics {

// Reads all the sheets as one list. `format` is "CSV", say. A worksheet or text sheet must have a header.
std::unique_ptr<Source> open_table_source(Spool spool, std::string format, const SourceOptions& options);

// A shapefile holds one kind: a ShapeType, where lines and polygons are one with their multi-part forms.
inline int shapefile_kind(ShapeType type) {
  return static_cast<int>(type == ShapeType::multi_point ? type : part_type(type));
}

// The sheets that the user chose, or else the only one that holds a list. Throws, asking for --sheet, if several do.
Spool choose_sheets(Spool spool, const SourceOptions& options);

}  // namespace xics
