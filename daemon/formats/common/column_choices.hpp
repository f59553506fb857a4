#pragma once

#include <map>
#include <string>
#include <string_view>

namespace xics {

// What the user has said of some columns, by their names: a field, a part of the place such as "@lat",
// or one of the words below.
using ColumnChoices = std::map<std::string, std::string>;
constexpr std::string_view ignore_column = "-";
constexpr std::string_view add_column_as_field = "+";

// Null when the user has said nothing of it.
const std::string* choice_of(const ColumnChoices& choices, std::string_view column);

}  // namespace xics
