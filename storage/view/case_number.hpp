#pragma once

#include <optional>
#include <string>
#include <vector>

#include "storage/base/uuid.hpp"

// The number by which a rescue case is called on the radio, as docs/field/case-numbers.md defines it.
namespace xics {

std::uint32_t case_number(Uuid id);
// Set when the search terms are eight digits, however they are grouped, and nothing else.
std::optional<std::uint32_t> case_number_in(const std::vector<std::string>& search_terms);

}  // namespace xics
