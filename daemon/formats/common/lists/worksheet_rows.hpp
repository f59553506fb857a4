#pragma once

#include <map>

#include "daemon/formats/common/spool.hpp"

// What the readers of xlsx, xls and ods share.
namespace xics {

// Writes one worksheet's cells, which come row by row, as records.
class WorksheetRows {
 public:
  explicit WorksheetRows(SpoolWriter& out) : out_{out} {}

  // Before that cell is put. Rows count from 1 and columns from 0.
  void note_merged(std::uint64_t row, std::size_t column, std::uint64_t last_row);
  void begin_row(std::uint64_t number) { record = {number}; }
  void put(std::size_t column, Value value);
  void end_row();

  Record record;

 private:
  SpoolWriter& out_;
  std::map<std::pair<std::uint64_t, std::size_t>, std::uint64_t> merged_until_;
  std::map<std::size_t, std::pair<Value, std::uint64_t>> carried_;
};

// To the fifteen digits that a spreadsheet shows, and whole if it then is.
Value spreadsheet_number(double number);

}  // namespace xics
