#pragma once

#include <vector>

#include "storage/base/json.hpp"

namespace xics {

// The status document, for a person.
std::string status_text(const Json& status);

// Columns that line up in a terminal, Japanese text included. Each row is indented and ends its line.
std::string table_text(const std::vector<std::vector<std::string>>& rows, std::string_view indent);

}  // namespace xics
