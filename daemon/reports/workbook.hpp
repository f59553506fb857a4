#pragma once

#include <functional>

#include "storage/model/value.hpp"

namespace xics {

// The xlsx with each {{placeholder}} in its cells replaced, and all else as it was. A cell that is one placeholder
// takes a number as a number; text never becomes a formula. Throws with the sheet and cell at fault, and for a workbook
// that has no placeholder.
std::string fill_workbook(std::string_view xlsx, const std::function<Value(std::string_view placeholder)>& value_of);

// A template with the items of the Fire and Disaster Management Agency's form 4, part 1.
std::string shipped_form4();

}  // namespace xics
