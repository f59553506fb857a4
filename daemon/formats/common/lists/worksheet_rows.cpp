#include "daemon/formats/common/lists/worksheet_rows.hpp"

#include <cmath>

#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {

void WorksheetRows::note_merged(std::uint64_t row, std::size_t column, std::uint64_t last_row) {
  if (last_row > row) merged_until_[{row, column}] = last_row;
}

void WorksheetRows::put(std::size_t column, Value value) {
  if (value.canonical().empty()) return;
  if (column > 4 * limits::fields_per_layer)
    fail(Errc::too_large, "row {} has more than {} columns", record.number, limits::fields_per_layer);
  if (const auto merged = merged_until_.find({record.number, column}); merged != merged_until_.end())
    carried_[column] = {value, merged->second};
  record.cells.resize(std::max(record.cells.size(), column + 1));
  record.cells[column] = std::move(value);
}

// A cell that is merged downwards, such as a district's name, belongs to each row beside it.
void WorksheetRows::end_row() {
  if (record.cells.empty() && record.fault.empty()) return;
  std::erase_if(carried_, [&](const auto& each) { return each.second.second < record.number; });
  for (const auto& [column, carried] : carried_) {
    if (column < record.cells.size() && !record.cells[column].is_null()) continue;
    put(column, carried.first);
    record.merged.push_back(column);
  }
  out_.add(record);
}

Value spreadsheet_number(double number) {
  // The digits after those are left over from arithmetic.
  number = parse_double(fmt::format("{:.15g}", number)).value_or(number);
  if (std::trunc(number) == number && std::abs(number) < 1e15) return static_cast<std::int64_t>(number);
  return number;
}

}  // namespace xics
