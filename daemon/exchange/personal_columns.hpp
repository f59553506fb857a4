#pragma once

#include "daemon/formats/common/source.hpp"

namespace xics {

// For each column, whether its header or its values suggest a phone number, or a person's name, address or
// health. A wrong yes only keeps a column out of public exports, so doubt counts as yes.
std::vector<bool> columns_that_look_personal(const SourceInfo& source);

// Whether its rows are people, and not places that have a person in charge.
bool lists_people(const SourceInfo& source);

}  // namespace xics
