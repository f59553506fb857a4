#pragma once

#include "daemon/formats/common/flat_layer.hpp"
#include "daemon/formats/common/sheet.hpp"

namespace xics {

// A FlatLayer with headers for people, and the position in columns before the two that are ours.
class SpreadsheetRows {
 public:
  explicit SpreadsheetRows(const Selection& selection);

  [[nodiscard]] std::vector<Value> cells_of(const Feature& feature) const;

  std::vector<SheetColumn> columns;

 private:
  FlatLayer flat_;
  bool has_wkt_ = false;
};

}  // namespace xics
