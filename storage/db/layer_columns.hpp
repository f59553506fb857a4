#pragma once

#include <cstddef>
#include <cstdint>

namespace xics {

// Of a cell that has no column.
inline constexpr std::size_t no_ordinal = SIZE_MAX;
// uuid and _stamps come first in a layer table's selection.
inline constexpr int first_selected_cell = 2;

}  // namespace xics
