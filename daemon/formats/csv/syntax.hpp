#pragma once

#include "daemon/formats/common/sheet.hpp"

namespace xics {

struct CsvDialect {
  char delimiter = ',';
  // "a, b, c": the spaces belong to the delimiter.
  bool padded = false;
};

// `delimiter` is the user's choice, or empty to take the one that gives most lines the same number of cells.
CsvDialect detect_dialect(std::string_view text, const std::string& delimiter);

// Cells come as text, or null when empty. A quote that closes nothing is kept as a character.
void scan_csv(std::string_view text, CsvDialect dialect, const RecordVisitor& visit);

// One cell, quoted if it needs to be. Text that a spreadsheet would run as a formula gets an apostrophe before it,
// which scan_csv takes off again.
void append_csv_cell(std::string& out, const Value& value);

}  // namespace xics
