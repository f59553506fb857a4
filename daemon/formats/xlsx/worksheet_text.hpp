#pragma once

#include <string>
#include <string_view>

namespace xics::xlsx {

constexpr std::size_t cell_characters = 32'767;

// With _x000D_ and the like, which is how a workbook holds the characters that XML cannot. Throws Errc::too_large for
// more than a cell holds.
std::string worksheet_text(std::string_view text);

// The reverse.
std::string unescaped_cell_text(std::string_view text);

}  // namespace xics::xlsx
