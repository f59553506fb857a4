#include "daemon/api/ogc/cql.hpp"

#include <algorithm>

#include "daemon/api/ogc/cql_scanner.hpp"
#include "daemon/api/ogc/cql_terms.hpp"
#include "daemon/formats/common/places/position.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics::cql {
namespace {

// Protects the stack. QGIS puts each OR of a long choice in one more pair of parentheses.
constexpr int deepest_nesting = 200;

template <typename... Terms>
std::vector<Term> list_of(Terms... terms) {
  std::vector<Term> list;
  (list.push_back(std::move(terms)), ...);
  return list;
}

// A method for each level of precedence, the loosest first.
class Parser {
 public:
  Parser(std::string_view text, const Layer& layer, Stamp zone_offset) : in_{text}, layer_{layer}, zone_{zone_offset} {}

  Term whole() {
    Term term = all_of(list_of(alternatives()));
    if (!in_.done()) in_.refuse();
    return term;
  }

 private:
  using Level = Term (Parser::*)();
  using Test = Term (Parser::*)(const Term& subject);

  void descend() {
    if (++depth_ > deepest_nesting) fail(Errc::invalid, "the condition is nested more than {} deep", deepest_nesting);
  }

  Term nested(Level level) {
    descend();
    Term term = (this->*level)();
    --depth_;
    return term;
  }

  Term series(Level level, std::string_view keyword, Term (*join)(std::vector<Term>)) {
    std::vector<Term> terms = list_of((this->*level)());
    while (in_.take_keyword(keyword)) terms.push_back((this->*level)());
    return terms.size() == 1 ? std::move(terms.front()) : join(std::move(terms));
  }

  Term alternatives() { return series(&Parser::conjunction, "or", &any_of); }
  Term conjunction() { return series(&Parser::negation, "and", &all_of); }
  Term negation() { return in_.take_keyword("not") ? negated(nested(&Parser::negation)) : predicate(); }

  Term predicate() {
    Term left = sum();
    for (const std::string_view sign : {"<>", "<=", ">=", "=", "<", ">"})
      if (in_.take_sign(sign)) return compared(std::move(left), sign, sum(), zone_);
    const bool is = in_.take_keyword("is");
    const bool denied = in_.take_keyword("not");
    const Test test = is                            ? &Parser::identity_test
                      : in_.take_keyword("like")    ? &Parser::pattern_test
                      : in_.take_keyword("between") ? &Parser::range_test
                      : in_.take_keyword("in")      ? &Parser::list_test
                                                    : nullptr;
    if (test == nullptr && denied) in_.refuse();
    if (test == nullptr) return left;
    Term result = about(std::move(left), [&](const Term& subject) { return (this->*test)(subject); });
    return denied ? negated(std::move(result)) : std::move(result);
  }

  // IS NULL, and QGIS's IS VALUE, which is never unknown.
  Term identity_test(const Term& subject) {
    if (in_.take_keyword("null")) return is_null(subject);
    Term right = sum();
    if (!right.literal) in_.refuse();
    return all_of(list_of(negated(is_null(subject)), compared(subject, "=", std::move(right), zone_)));
  }

  Term pattern_test(const Term& subject) { return like(subject, sum()); }

  Term range_test(const Term& subject) {
    Term lower = compared(subject, ">=", sum(), zone_);
    if (!in_.take_keyword("and")) in_.refuse();
    return all_of(list_of(std::move(lower), compared(subject, "<=", sum(), zone_)));
  }

  Term list_test(const Term& subject) {
    std::vector<Term> tests;
    in_.expect_sign("(");
    do tests.push_back(compared(subject, "=", sum(), zone_));
    while (in_.take_sign(","));
    in_.expect_sign(")");
    return any_of(std::move(tests));
  }

  Term chain(Level level, std::string_view signs) {
    const int depth = depth_;
    Term left = (this->*level)();
    for (;;) {
      const auto* const sign = std::ranges::find_if(signs, [&](const char& each) { return in_.take_sign({&each, 1}); });
      if (sign == signs.end()) break;
      descend();
      left = calculated(std::move(left), *sign, (this->*level)());
    }
    depth_ = depth;
    return left;
  }

  // QGIS sends arithmetic whether or not a server declares it.
  Term sum() { return chain(&Parser::product, "+-"); }
  Term product() { return chain(&Parser::power, "*/%"); }
  Term power() { return chain(&Parser::operand, "^"); }

  Term operand() {
    using enum Term::Type;
    for (const std::string_view sign : {"-", "+"})
      if (in_.take_sign(sign)) return calculated(constant(number, 0, "0"), sign.front(), nested(&Parser::operand));
    if (in_.take_sign("(")) {
      Term inner = nested(&Parser::alternatives);
      in_.expect_sign(")");
      return inner;
    }
    if (const auto quoted = in_.take_text()) return constant(text, *quoted, *quoted);
    if (const auto digits = in_.take_number()) return constant(number, parse_double(*digits).value_or(0), *digits);
    if (in_.take_keyword("null")) return constant(null, {}, "null");
    if (in_.take_keyword("true")) return constant(flag, true, "true");
    if (in_.take_keyword("false")) return constant(flag, false, "false");
    if (in_.take_function("date")) return time_argument(date);
    if (in_.take_function("timestamp")) return time_argument(time);
    if (in_.take_function("s_intersects")) return intersection();
    return named();
  }

  Term named() {
    const auto name = in_.take_name();
    if (!name) in_.refuse();
    if (in_.take_sign("("))
      fail(Errc::invalid, "{} is not among the functions, which are DATE, TIMESTAMP and S_INTERSECTS", shown(*name));
    return property(layer_, *name);
  }

  Term time_argument(Term::Type type) {
    in_.expect_sign("(");
    const auto text = in_.take_text();
    if (!text) in_.refuse();
    in_.expect_sign(")");
    return time_literal(type, *text, zone_);
  }

  Term intersection() {
    in_.expect_sign("(");
    std::function<bool(Shape)> meets = shape_literal();
    if (meets) in_.expect_sign(",");
    Term place = named();
    if (!meets && !(in_.take_sign(",") && (meets = shape_literal()))) in_.refuse();
    in_.expect_sign(")");
    return intersects(std::move(place), std::move(meets));
  }

  // Whether a shape meets it. Empty if none stands here.
  std::function<bool(Shape)> shape_literal() {
    if (in_.take_function("bbox")) {
      const std::string_view group = in_.take_group();
      const std::optional<Box> box = parse_box(group.substr(1, group.size() - 2));
      if (!box) fail(Errc::invalid, "{} in the condition must be {}", shown(group), "WEST,SOUTH,EAST,NORTH in degrees");
      return [box = *box](const Shape& shape) {
        if (box.west <= box.east) return shape.touches(box);
        return shape.touches({box.west, box.south, 180, box.north}) ||
               shape.touches({-180, box.south, box.east, box.north});
      };
    }
    for (const char* type : {"point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon"}) {
      if (!in_.take_function(type)) continue;
      std::vector<Area> areas;
      for (const Shape& shape : parse_wkt(type + std::string{in_.take_group()}).shapes)
        areas.emplace_back(Geometry{shape}.shape(), 0);
      return [areas = std::move(areas)](const Shape& shape) {
        return std::ranges::any_of(areas, [&](const Area& area) { return area.meets(shape); });
      };
    }
    return {};
  }

  Scanner in_;
  const Layer& layer_;
  Stamp zone_;
  int depth_ = 0;
};

}  // namespace

std::function<bool(const Feature&)> test_from(std::string_view filter, const Layer& layer, Stamp zone_offset) {
  try {
    return [value = Parser{filter, layer, zone_offset}.whole().value](const Feature& feature) {
      return value(feature) == Value{true};
    };
  } catch (const Error& error) {
    throw Error{error.code(), fmt::format("{}: {}", "filter", error.what()), "filter"};
  }
}

}  // namespace xics::cql
