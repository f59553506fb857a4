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
  // A format has up to four, and the first whose condition a number meets is used: [<=999]000;000-0000.
  struct Section {
    std::string test{};
    double bound = 0;
    Kind kind = Kind::number;
    bool shows_time = false;
    // For `digits`: "000-0000".
    std::string pattern{};

    [[nodiscard]] bool takes(double number) const;
  };
  static Section section_of(std::string_view code);

  std::vector<Section> sections_;
};

}  // namespace xics::xlsx
