#pragma once

#include <functional>

#include "storage/base/error.hpp"
#include "storage/catalogue/layer.hpp"

// Rows of cells, whether from a CSV file, a worksheet or a GIS file's layer.
namespace xics {

struct Record {
  // Its line, row or feature number in the file, from 1.
  std::uint64_t number = 0;
  std::vector<Value> cells{};
  // Little-endian, in the sheet's coordinates, and not yet checked. It may be a collection. Empty for no shape.
  std::string wkb{};
  // Not empty when it cannot be used.
  std::string fault{};
  // The indexes of the cells that are merged with those above, and so repeat their values.
  std::vector<std::size_t> merged{};
};
// Returns false to stop.
using RecordVisitor = std::function<bool(Record&)>;

struct SheetColumn {
  std::string name;
  // Nothing when the format does not say.
  std::optional<FieldType> type{};
  // These two are as in SourceColumn, and do not pass through a spool.
  std::string label{};
  bool identifies = true;
};

struct Sheet {
  // In text and a worksheet, the header is one of the records.
  enum class Kind : std::uint8_t { text, worksheet, features };
  Kind kind = Kind::features;
  std::string name{};
  // "EPSG:6677" or WKT. Empty when the file does not say.
  std::string crs{};
  std::vector<SheetColumn> columns{};
  // Owns what it reads from, and can be called again.
  std::function<void(const RecordVisitor&)> scan{};
};

// The cell as folded and trimmed text, for reading a number, a time or a position from it. Empty past the end.
std::string folded_cell(const Record& record, std::size_t index);
bool is_blank(const Value& cell);

}  // namespace xics
