#include "daemon/formats/common/sheet.hpp"

#include "storage/base/text.hpp"

namespace xics {

std::string folded_cell(const Record& record, std::size_t index) {
  if (index >= record.cells.size()) return {};
  return std::string{trimmed(width_folded(record.cells[index].canonical()))};
}

bool is_blank(const Value& cell) {
  if (cell.text() == nullptr) return cell.is_null();
  std::string_view text = trimmed(*cell.text());
  for (constexpr std::string_view wide_space = "\u3000"; text.starts_with(wide_space);)
    text = trimmed(text.substr(wide_space.size()));
  return text.empty();
}

}  // namespace xics
