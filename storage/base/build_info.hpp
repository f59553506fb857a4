#pragma once

#include <string_view>

namespace xics {

std::string_view program_version();
// YYYY-MM-DD.
std::string_view build_date();

}  // namespace xics
