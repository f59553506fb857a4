#include "daemon/api/ogc/cql_terms.hpp"

#include <cmath>
#include <memory>

#include "daemon/api/ogc/collection.hpp"
#include "storage/base/text.hpp"
#include "storage/db/sight.hpp"
#include "storage/view/filter.hpp"

namespace xics::cql {
namespace {

using Type = Term::Type;

bool is_temporal(Type type) { return type == Type::date || type == Type::time; }

[[noreturn]] void refuse_type(const Term& term, Type wanted) {
  constexpr auto names =
      std::to_array<std::string_view>({"null", "true or false", "a number", "text", "a date such as 2026-03-11",
                                       "a time such as 2026-03-11T14:46:00+09:00", "a geometry"});
  fail(Errc::invalid, "{} in the condition must be {}", shown(term.source), names.at(static_cast<std::size_t>(wanted)));
}

Term fitted(Term term, Type wanted, Stamp zone_offset = 0) {
  if (term.type == Type::null || wanted == Type::null) return term;
  if (term.literal && is_temporal(wanted) && (is_temporal(term.type) || term.type == Type::text))
    return time_literal(wanted, term.source, zone_offset);
  if (term.type == wanted || (is_temporal(term.type) && is_temporal(wanted))) return term;
  if (term.literal && wanted == Type::number) {
    if (const auto number = parse_double(term.source)) return constant(wanted, *number, term.source);
  } else if (term.literal && wanted == Type::flag) {
    const std::string word = ascii_lower(term.source);
    if (word == "1" || word == "true") return constant(wanted, true, word);
    if (word == "0" || word == "false") return constant(wanted, false, word);
  }
  refuse_type(term, wanted);
}

// Unknown if either side is.
template <typename Apply>
Term of_both(Type type, Term left, Term right, Apply apply) {
  return {type,
          [first = std::move(left.value), second = std::move(right.value), apply](const Feature& feature) {
            const Value a = first(feature);
            const Value b = second(feature);
            return a.is_null() || b.is_null() ? Value{} : Value{apply(a, b)};
          },
          std::move(left.source)};
}

// One term with the value `decisive` settles it.
Term joined_by(bool decisive, std::vector<Term> terms) {
  for (Term& term : terms) term = fitted(std::move(term), Type::flag);
  std::string source = terms.front().source;
  return {Type::flag,
          [decisive, terms = std::move(terms)](const Feature& feature) {
            Value result{!decisive};
            for (const Term& term : terms) {
              const Value value = term.value(feature);
              if (value.is_null()) result = {};
              if (value == Value{decisive}) return Value{decisive};
            }
            return result;
          },
          std::move(source)};
}

std::size_t after_character(std::string_view text, std::size_t at) {
  for (++at; at < text.size() && (static_cast<unsigned char>(text[at]) & 0xC0U) == 0x80U;) ++at;
  return at;
}

// Goes back only to the last %, so that no pattern takes long.
bool fits_pattern(std::string_view text, std::string_view pattern) {
  std::size_t in_text = 0;
  std::size_t in_pattern = 0;
  std::optional<std::pair<std::size_t, std::size_t>> retry;
  while (in_text < text.size()) {
    const bool more = in_pattern < pattern.size();
    const std::size_t escape = in_pattern + 1 < pattern.size() && pattern[in_pattern] == '\\' ? 1 : 0;
    if (more && pattern[in_pattern] == '%') {
      retry = {in_text, ++in_pattern};
    } else if (more && pattern[in_pattern] == '_') {
      in_text = after_character(text, in_text);
      ++in_pattern;
    } else if (more && pattern[in_pattern + escape] == text[in_text]) {
      ++in_text;
      in_pattern += 1 + escape;
    } else if (retry) {
      in_text = retry->first = after_character(text, retry->first);
      in_pattern = retry->second;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('%', in_pattern) == std::string_view::npos;
}

Type type_of(const Field& field) {
  if (field.type == FieldType::date) return Type::date;
  if (field.type == FieldType::datetime) return Type::time;
  if (field.type == FieldType::checkbox) return Type::flag;
  return kind_of(field.type) == Value::Kind::text ? Type::text : Type::number;
}

}  // namespace

Term constant(Type type, Value value, std::string source) {
  return {type, [value = std::move(value)](const Feature&) { return value; }, std::move(source), true};
}

Term time_literal(Type type, const std::string& text, Stamp zone_offset) {
  const std::optional<Stamp> stamp = parse_time(text, type == Type::date ? 0 : zone_offset);
  if (!stamp) refuse_type({.source = text}, type);
  return constant(type, *stamp, text);
}

Term property(const Layer& layer, const std::string& name) {
  if (const Field* field = layer.field(name)) check_may_ask_about(*field);
  if (const Field* field = layer.field(name))
    return {type_of(*field),
            [field](const Feature& feature) {
              Value value = ogc::shown_value(*field, feature.value(field->name));
              if (value.is_null() || !is_temporal(type_of(*field))) return value;
              return Value{parse_time(*value.text(), 0).value_or(0)};
            },
            name};
  if (const Field* field = ogc::field_of_words(layer, name))
    return {Type::text,
            [field](const Feature& feature) {
              const Value& value = feature.value(field->name);
              return ogc::is_words(*field, value) ? Value{value.canonical()} : Value{};
            },
            name};
  if (name == cell::published) return {Type::flag, [](const Feature& each) { return Value{each.published()}; }, name};
  if (name == cell::geometry)
    return {Type::place, [](const Feature& each) { return each.value(cell::geometry); }, name};
  if (name == "id") return {Type::text, [](const Feature& each) { return Value{each.id.text()}; }, name};
  fail(Errc::invalid, "{} is no field of {}", shown(name), layer.id);
}

Term compared(Term left, std::string_view sign, Term right, Stamp zone_offset) {
  if (left.literal && (!right.literal || left.type == Type::text))
    left = fitted(std::move(left), right.type, zone_offset);
  else
    right = fitted(std::move(right), left.type, zone_offset);
  if (left.type == Type::place) refuse_type(left, Type::number);
  const auto has = [&](char part) { return sign.find(part) != std::string_view::npos; };
  return of_both(Type::flag, std::move(left), std::move(right),
                 [less = has('<'), equal = has('='), greater = has('>')](const Value& a, const Value& b) {
                   const std::partial_ordering order = compare_values(a, b);
                   return std::is_lt(order) ? less : std::is_gt(order) ? greater : equal;
                 });
}

Term calculated(Term left, char sign, Term right) {
  return of_both(Type::number, fitted(std::move(left), Type::number), fitted(std::move(right), Type::number),
                 [sign](const Value& first, const Value& second) {
                   const double a = as_number(first).value_or(0);
                   const double b = as_number(second).value_or(0);
                   const double result = sign == '+'   ? a + b
                                         : sign == '-' ? a - b
                                         : sign == '*' ? a * b
                                         : sign == '/' ? a / b
                                         : sign == '%' ? std::fmod(a, b)
                                                       : std::pow(a, b);
                   return std::isfinite(result) ? Value{result} : Value{};
                 });
}

Term about(Term subject, const std::function<Term(const Term&)>& build) {
  constexpr std::size_t longest_source = 200;
  const auto held = std::make_shared<Value>();
  Term test = build({subject.type, [held](const Feature&) { return *held; }, subject.source.substr(0, longest_source)});
  test.value = [held, first = std::move(subject.value), then = std::move(test.value)](const Feature& feature) {
    *held = first(feature);
    return then(feature);
  };
  return test;
}

Term is_null(Term term) {
  return {Type::flag, [value = std::move(term.value)](const Feature& each) { return Value{value(each).is_null()}; },
          std::move(term.source)};
}

Term like(Term text, Term pattern) {
  return of_both(Type::flag, fitted(std::move(text), Type::text), fitted(std::move(pattern), Type::text),
                 [](const Value& a, const Value& b) { return fits_pattern(*a.text(), *b.text()); });
}

Term intersects(Term place, std::function<bool(Shape)> meets) {
  place = fitted(std::move(place), Type::place);
  return {Type::flag,
          [value = std::move(place.value), meets = std::move(meets)](const Feature& feature) {
            const Value found = value(feature);
            return found.geometry() != nullptr ? Value{meets(found.geometry()->shape())} : Value{};
          },
          std::move(place.source)};
}

Term negated(Term term) {
  return compared(fitted(std::move(term), Type::flag), "=", constant(Type::flag, false, {}), 0);
}

Term all_of(std::vector<Term> terms) { return joined_by(false, std::move(terms)); }

Term any_of(std::vector<Term> terms) { return joined_by(true, std::move(terms)); }

}  // namespace xics::cql
