#include "daemon/formats/common/lists/column_type.hpp"

#include <algorithm>

#include "daemon/formats/common/text/vocabulary.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/written_value.hpp"

namespace xics {
namespace {

// "007", "+81…", "12E3" and a run of digits too long to be exact are codes.
bool is_quantity(std::string_view text) {
  constexpr std::ptrdiff_t exact_digits = 15;
  if (text.starts_with('-')) text.remove_prefix(1);
  const std::string_view whole = text.substr(0, text.find('.'));
  return !text.starts_with('+') && text.find_first_of("eE") == std::string_view::npos &&
         !(whole.size() > 1 && whole[0] == '0') &&
         std::count_if(whole.begin(), whole.end(), [](char c) { return c != ','; }) <= exact_digits;
}

std::optional<FieldType> type_of_cell(const Value& value) {
  if (value.is_null()) return std::nullopt;
  if (value.flag() != nullptr) return FieldType::checkbox;
  if (value.text() == nullptr) return value.integer() != nullptr ? FieldType::integer : FieldType::number;
  const std::string folded = width_folded(*value.text());
  const std::string_view text = trimmed(folded);
  if (text.empty() || is_dash(text)) return std::nullopt;
  // Folding also makes digits of ① and ², which were not typed as numbers.
  const std::u32string typed = characters_of(*value.text());
  if (std::any_of(typed.begin(), typed.end(), [](char32_t c) { return c > 0xA0 && c < 0x3000 && c != U'−'; }))
    return FieldType::text;
  if (const auto number = parse_written_number(text))
    return !is_quantity(text) ? FieldType::text : number->integer() != nullptr ? FieldType::integer : FieldType::number;
  if (const std::string word = ascii_lower(text); word == "true" || word == "false") return FieldType::checkbox;
  // A lot number such as 1234-5-6 has a date's form, but not the year of one.
  constexpr Stamp year_ms = 365 * day_ms;
  const auto time = parse_written_time(text, 0);
  if (!time || time->stamp < -103 * year_ms || time->stamp > 130 * year_ms) return FieldType::text;
  return time->has_time_of_day ? FieldType::datetime : FieldType::date;
}

// Excel's count of days, from 1954 on, or 20240101.
std::optional<FieldType> type_as_day_number(const Value& value) {
  constexpr Stamp earliest = -16 * (365 * day_ms);
  const std::string text{trimmed(width_folded(value.canonical()))};
  const auto stamp = parse_numeric_time(text, 0);
  if (!stamp || (text.size() != 8 && *stamp < earliest)) return std::nullopt;
  return *stamp % day_ms == 0 ? FieldType::date : FieldType::datetime;
}

}  // namespace

ColumnTypeSurvey::ColumnTypeSurvey(std::string_view header)
    : names_a_date_{names_a_date(header) && !names_text(header)} {
  if (names_text(header)) type_ = FieldType::text;
}

void ColumnTypeSurvey::add(const Value& value) {
  if (type_ == FieldType::text && !names_a_date_) return;
  auto found = type_of_cell(value);
  const bool is_number = found == FieldType::integer || found == FieldType::number;
  if (const auto as_day = names_a_date_ && is_number ? type_as_day_number(value) : std::nullopt) found = as_day;
  if (found) dates_ahead_ += found == FieldType::date || found == FieldType::datetime ? 1 : -1;
  has_times_ = has_times_ || found == FieldType::datetime;
  if (!found || found == type_) return;
  const auto are = [&](FieldType a, FieldType b) { return (type_ == a && found == b) || (type_ == b && found == a); };
  type_ = !type_                                       ? *found
          : are(FieldType::integer, FieldType::number) ? FieldType::number
          : are(FieldType::date, FieldType::datetime)  ? FieldType::datetime
                                                       : FieldType::text;
}

FieldType ColumnTypeSurvey::type() const {
  // As text, 44280 would stay a number that no one can read, for the sake of one 不明.
  if (names_a_date_ && type_ && dates_ahead_ >= 0) return has_times_ ? FieldType::datetime : FieldType::date;
  return type_.value_or(FieldType::text);
}

}  // namespace xics
