#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "storage/view/filter.hpp"

// A condition that compares two number fields tests their difference against zero. The difference is named like a
// field, so that such a condition goes wherever any other does.
namespace xics {

// No field's name has a control character.
constexpr char difference_mark = '\n';

inline std::string difference_name(const std::string& first, const std::string& second) {
  return first + difference_mark + second;
}

// Nothing for a plain field.
inline std::optional<std::pair<std::string, std::string>> fields_in_difference(const std::string& name) {
  const std::size_t mark = name.find(difference_mark);
  if (mark == std::string::npos) return std::nullopt;
  return std::pair{name.substr(0, mark), name.substr(mark + 1)};
}

// Where either is empty or in words nothing is known, so no test holds, not even `not_equal`.
inline bool holds_between(const Filter::Condition& condition, const Value& first, const Value& second) {
  const std::optional<double> a = as_number(first);
  const std::optional<double> b = as_number(second);
  return a && b && condition.holds(*a - *b, {});
}

}  // namespace xics
