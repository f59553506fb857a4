#pragma once

#include <string>
#include <string_view>

namespace xics::xlsx {

// The workbook with each row tall enough for its text, since no spreadsheet fits a row to a merged cell by itself.
// No row shrinks, and a sheet that is fitted to its pages gets more of them as it grows. It is for workbooks like the
// shipped form: inline text that wraps, in 10 points, in columns of one width.
std::string with_rows_grown(std::string_view workbook);

}  // namespace xics::xlsx
