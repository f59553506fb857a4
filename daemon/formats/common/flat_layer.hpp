#pragma once

#include <set>

#include "daemon/formats/common/selection.hpp"

namespace xics {

// A layer as columns of one type each, for the formats that need them. Making one reads every feature.
struct FlatLayer {
  struct Column {
    // Of the cell. Empty for the feature's id.
    std::string cell_name;
    std::string name;
    // Text, if any value does not fit the field or has more digits than these formats keep.
    FieldType type;
    std::size_t longest = 0;
  };

  explicit FlatLayer(const Selection& selection);
  // A time that is written as text has the node's zone, as people read it.
  [[nodiscard]] std::vector<Value> cells_of(const Feature& feature) const;

  // Every field, then `_pub`, then the id.
  std::vector<Column> columns;
  std::set<ShapeType> shapes;
  bool has_text_like_wkt = false;
  bool has_long_coordinates = false;
  Stamp zone_offset;
};

}  // namespace xics
