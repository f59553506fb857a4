#pragma once

#include <functional>

#include "storage/catalogue/layer.hpp"
#include "storage/view/area.hpp"

// The parts of a CQL2 filter, and what each operator makes of them. Types are checked as a filter is built, so a
// mistake is an Error and never an empty answer.
namespace xics::cql {

struct Term {
  enum class Type : std::uint8_t { null, flag, number, text, date, time, place };
  Type type = Type::null;
  // Null for unknown, as in SQL. A date or a time is its stamp.
  std::function<Value(const Feature&)> value{};
  // As it was written.
  std::string source{};
  // A literal takes the type of what it is compared with: QGIS quotes a number if it took the column for text.
  bool literal = false;
};

Term constant(Term::Type type, Value value, std::string source);
Term time_literal(Term::Type type, const std::string& text, Stamp zone_offset);
// The layer must outlive the term.
Term property(const Layer& layer, const std::string& name);

// `sign` is one of = <> < <= > >=. A time with no zone is `zone_offset` ahead of UTC.
Term compared(Term left, std::string_view sign, Term right, Stamp zone_offset);
// `sign` is one of + - * / % ^.
Term calculated(Term left, char sign, Term right);
// The test that `build` makes of a stand-in for `subject`. However often it is used, the subject is worked out once.
Term about(Term subject, const std::function<Term(const Term&)>& build);
Term is_null(Term term);
Term like(Term text, Term pattern);
Term intersects(Term place, std::function<bool(Shape)> meets);
Term negated(Term term);
Term all_of(std::vector<Term> terms);
Term any_of(std::vector<Term> terms);

}  // namespace xics::cql
