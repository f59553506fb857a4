#pragma once

#include <functional>
#include <vector>

#include "storage/model/value.hpp"

namespace xics::xlsx {

// The xlsx with each {{placeholder}} in its cells replaced, and all else as it was. A cell that is one placeholder
// takes a number as a number; text never becomes a formula. Throws with the sheet and cell at fault, and for a workbook
// that has no placeholder. `footnotes` is asked after each sheet, for lines to put below its last row.
std::string fill_template(std::string_view workbook, const std::function<Value(std::string_view placeholder)>& value_of,
                          const std::function<std::vector<std::string>()>& footnotes = {});

}  // namespace xics::xlsx
