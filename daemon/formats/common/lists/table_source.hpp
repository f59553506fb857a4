#pragma once

#include "daemon/formats/common/source.hpp"
#include "daemon/formats/common/spool.hpp"

namespace xics {

struct TableFormat {
  // "CSV".
  std::string title;
  // The format has a fixed set of columns, of which a file uses few.
  bool lists_unused_columns = false;
  // False where the name of a file's only sheet says nothing of what it holds.
  bool sheet_names_layer = true;
};

// Reads all the sheets as one list. A worksheet or text sheet must have a header.
std::unique_ptr<Source> open_table_source(Spool spool, const TableFormat& format, const SourceOptions& options);

// A shapefile holds one kind: a ShapeType, where lines and polygons are one with their multi-part forms.
inline int shapefile_kind(ShapeType type) {
  return static_cast<int>(type == ShapeType::multi_point ? type : part_type(type));
}

// The sheets that the user chose, or else the only one that holds a list. Throws, asking for --sheet, if several do.
Spool choose_sheets(Spool spool, const SourceOptions& options);

}  // namespace xics
