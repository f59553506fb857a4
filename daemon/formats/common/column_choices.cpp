#include "daemon/formats/common/column_choices.hpp"

#include "storage/base/text.hpp"

namespace xics {

const std::string* choice_of(const ColumnChoices& choices, std::string_view column) {
  if (const auto exact = choices.find(std::string{column}); exact != choices.end()) return &exact->second;
  for (const auto& [name, choice] : choices)
    if (label_key(name) == label_key(column)) return &choice;
  return nullptr;
}

}  // namespace xics
