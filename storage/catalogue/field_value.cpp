#include "storage/catalogue/field_value.hpp"

#include <algorithm>
#include <cmath>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/written_value.hpp"

namespace xics {
namespace {

std::string expectation(const Field& field) {
  switch (field.type) {
    case FieldType::integer:
      return "a whole number";
    case FieldType::number:
      return "a number";
    case FieldType::checkbox:
      return "true or false";
    case FieldType::date:
      return "a date such as 2026-03-11";
    case FieldType::datetime:
      return "a time such as 2026-03-11T14:46:00+09:00";
    case FieldType::choice:
      return field.open ? "text" : "one of " + joined(field.choice_values(), ", ");
    default:
      return "text";
  }
}

[[noreturn]] void refuse_value(const Field& field, const Value& value) {
  const std::string given = value.text() != nullptr ? shown(*value.text()) : value.canonical();
  throw Error{Errc::invalid, fmt::format("{} must be {}, not {}", field.name, expectation(field), given), field.name};
}

void check_text_size(const Field& field, const Value& value) {
  if (value.text() == nullptr || value.text()->size() <= limits::text_bytes) return;
  throw Error{Errc::too_large,
              fmt::format("{} has {} of text; the limit is {}", field.name, byte_size(value.text()->size()),
                          byte_size(limits::text_bytes)),
              field.name};
}

std::optional<Value> as_number(const Field& field, const Value& value) {
  constexpr double exact_limit = 9'007'199'254'740'992.0;
  if (value.kind() == kind_of(field.type)) return value;
  if (const auto* whole = value.integer(); whole != nullptr && std::abs(static_cast<double>(*whole)) <= exact_limit)
    return Value{static_cast<double>(*whole)};
  if (const auto* real = value.number();
      real != nullptr && std::trunc(*real) == *real && std::abs(*real) <= exact_limit)
    return Value{static_cast<std::int64_t>(*real)};
  return std::nullopt;
}

std::optional<Value> as_date(std::string_view text) {
  const auto stamp = parse_time(text, 0);
  if (!stamp || *stamp % day_ms != 0) return std::nullopt;
  return Value{format_date(*stamp)};
}

std::optional<Value> as_time(std::optional<Stamp> stamp) {
  return stamp ? std::optional<Value>{format_time(*stamp)} : std::nullopt;
}

std::optional<Value> flag_from_text(const Field& field, std::string_view text) {
  const std::string word = label_key(text);
  const auto among = [&](std::initializer_list<std::string_view> words) {
    return std::find(words.begin(), words.end(), word) != words.end();
  };
  if (among({"true", "1", "yes", "○", "〇", "あり", "有", "はい"}) || word == label_key(field.checked))
    return Value{true};
  if (among({"false", "0", "no", "×", "なし", "無", "いいえ"})) return Value{false};
  return std::nullopt;
}

std::string choice_from_text(const Field& field, std::string text) {
  if (field.has_choice(text)) return text;
  const std::string key = label_key(text);
  for (const Labels& choice : field.choices)
    for (const auto& [language, label] : choice)
      if (label_key(label) == key) return label_in_japanese(choice, "");
  return text;
}

std::optional<Stamp> time_from_text(std::string_view text, Stamp zone_offset) {
  const auto written = parse_written_time(text, zone_offset);
  return written ? written->stamp : parse_numeric_time(text, zone_offset);
}

std::optional<Value> number_from_text(const Field& field, std::string_view text) {
  for (const std::string_view unit : {std::string_view{field.unit}, {"人"}, {"名"}})
    if (!unit.empty() && text.ends_with(unit)) text = trimmed(text.substr(0, text.size() - unit.size()));
  // Fifteen here, but fifteen thousand from a European spreadsheet.
  if (field.type == FieldType::integer && text.ends_with(".000") && text.size() <= 7 && text[0] != '0')
    return std::nullopt;
  const auto number = parse_written_number(text);
  return number ? as_number(field, *number) : std::nullopt;
}

std::optional<Value> converted_text(const Field& field, const std::string& typed, Stamp zone_offset) {
  const std::string folded = width_folded(typed);
  const std::string_view text = trimmed(folded);
  if (text.empty() || (field.type != FieldType::choice && is_dash(text))) return Value{};
  switch (field.type) {
    case FieldType::choice:
      return Value{choice_from_text(field, typed)};
    case FieldType::checkbox:
      return flag_from_text(field, text);
    case FieldType::date:
      if (const auto stamp = time_from_text(text, 0)) return as_date(format_stamp(*stamp));
      return std::nullopt;
    case FieldType::datetime:
      return as_time(time_from_text(text, zone_offset));
    default:
      return number_from_text(field, text);
  }
}

}  // namespace

Value entered_value(const Field& field, Value value) {
  if (value.is_null()) return value;
  check_text_size(field, value);
  // A form that was filled in under either type must still go through.
  if (!field.disputed_types.empty() && kind_of(field.type) == Value::Kind::text && value.geometry() == nullptr)
    return value;
  const std::string* text = value.text();
  std::optional<Value> fitted;
  if (field.type == FieldType::integer || field.type == FieldType::number)
    fitted = as_number(field, value);
  else if (value.kind() != kind_of(field.type))
    refuse_value(field, value);
  else if (field.type == FieldType::date)
    fitted = as_date(*text);
  else if (field.type == FieldType::datetime)
    fitted = as_time(parse_rfc3339(*text));
  else if (field.type == FieldType::choice && text->empty())
    fitted = Value{};
  else if (field.type != FieldType::choice || field.open || field.has_choice(*text))
    return value;
  if (!fitted) refuse_value(field, value);
  return std::move(*fitted);
}

Value converted_value(const Field& field, Value value, Stamp zone_offset) {
  if (value.is_null()) return value;
  check_text_size(field, value);
  if (field.type == FieldType::text || field.type == FieldType::longtext)
    return value.text() != nullptr ? std::move(value) : Value{value.canonical()};
  if (value.kind() == kind_of(field.type) && value.text() == nullptr) return value;
  auto fitted = converted_text(field, value.canonical(), zone_offset);
  if (!fitted) refuse_value(field, value);
  return std::move(*fitted);
}

}  // namespace xics
