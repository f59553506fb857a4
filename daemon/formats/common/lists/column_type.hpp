#pragma once

#include "storage/catalogue/layer.hpp"

namespace xics {

// Finds the type that every value of a column fits without losing anything. When in doubt it is text.
class ColumnTypeSurvey {
 public:
  explicit ColumnTypeSurvey(std::string_view header);

  void add(const Value& value);
  [[nodiscard]] FieldType type() const;

 private:
  // Nothing until a value has been seen.
  std::optional<FieldType> type_;
  bool names_a_date_;
  bool has_times_ = false;
  // Dates, less the other values.
  std::int64_t dates_ahead_ = 0;
};

}  // namespace xics
