#pragma once

#include <string_view>

namespace xics {

// The field that says how exact a position is that was worked out from an address. It is empty for every other.
constexpr std::string_view guess_field = "位置の精度";

}  // namespace xics
