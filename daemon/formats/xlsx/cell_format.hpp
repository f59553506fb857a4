#pragma once

#include "storage/model/value.hpp"

namespace xics::xlsx {

// What a worksheet's number format makes of a number. Only where it changes the meaning: a date, a time, or a code.
class CellFormat {
 public:
  // `code` is empty for one of Excel's built-in formats.
  CellFormat(std::int64_t id, std::string_view code);

  [[nodiscard]] Value shown_value(double number, bool counts_from_1904) const;

 private:
  enum class Kind { number, date, time, digits };
  Kind kind_ = Kind::number;
  bool shows_time_ = false;
  // For `digits`: "000-0000".
  std::string pattern_;
};

}  // namespace xics::xlsx
