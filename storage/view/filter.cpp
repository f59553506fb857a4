#include "storage/view/filter.hpp"

#include <algorithm>
#include <cstring>

#include "storage/catalogue/implied_status.hpp"
#include "storage/view/case_number.hpp"
#include "storage/view/difference.hpp"
#include "storage/view/nearness.hpp"

namespace xics {
namespace {

Shape shape_of(Reader& reader, const LayerIndex& index, const LayerIndex::Row& row) {
  if (row.is_point()) return Shape::point(row.bounds.centre());
  const Feature feature = feature_of(reader, index, row);
  return feature.geometry() != nullptr ? feature.geometry()->shape() : Shape{};
}

}  // namespace

bool Filter::Condition::holds(const Value& stored, const Value& implied) const {
  const Value& found = is_unset(stored) && !is_unset(value) ? implied : stored;
  const bool comparable =
      !is_unset(found) && !is_unset(value) && as_number(found).has_value() == as_number(value).has_value();
  if (test == Test::at_least) return comparable && std::is_gteq(compare_values(found, value));
  if (test == Test::at_most) return comparable && std::is_lteq(compare_values(found, value));
  const bool equal = comparable ? std::is_eq(compare_values(found, value))
                                : (is_unset(found) && is_unset(value)) || found.same_as(value);
  return equal == (test == Test::equal);
}

std::optional<double> as_number(const Value& value) {
  if (value.integer() != nullptr) return static_cast<double>(*value.integer());
  return value.number() != nullptr ? std::optional{*value.number()} : std::nullopt;
}

bool is_unset(const Value& value) { return value.is_null() || (value.text() != nullptr && value.text()->empty()); }

std::partial_ordering compare_values(const Value& a, const Value& b) {
  if (a.text() != nullptr && b.text() != nullptr) return *a.text() <=> *b.text();
  const std::optional<double> first = as_number(a);
  const std::optional<double> second = as_number(b);
  if (first && second) return *first <=> *second;
  if (first || second) return first ? std::partial_ordering::less : std::partial_ordering::greater;
  return a.canonical() <=> b.canonical();
}

Feature feature_of(Reader& reader, const LayerIndex& index, const LayerIndex::Row& row) {
  return reader.find(index.scope().layer, row.id, index.scope().at).value_or(Feature{row.id, {}});
}

bool touches(Reader& reader, const LayerIndex& index, const LayerIndex::Row& row, const Box& box) {
  const Box& bounds = row.bounds;
  if (!overlap(bounds, box)) return false;
  return (box.contains({bounds.west, bounds.south}) && box.contains({bounds.east, bounds.north})) ||
         shape_of(reader, index, row).touches(box);
}

void Filter::add_needs(LayerIndex::Needs& needs) const {
  needs.search = needs.search || !search_terms.empty();
  for (const Condition& condition : conditions) {
    if (const auto pair = fields_in_difference(condition.field))
      needs.fields.insert({pair->first, pair->second});
    else
      needs.fields.insert(condition.field);
  }
}

std::vector<std::uint32_t> Filter::apply(Reader& reader, const LayerIndex& index) const {
  const std::vector<LayerIndex::Row>& rows = index.rows();
  std::vector<std::uint32_t> passing;
  for (std::uint32_t row = 0; row < rows.size(); ++row)
    if (!rows[row].gone && (show == Show::all || (show == Show::published && rows[row].published)) &&
        (!area || overlap(rows[row].bounds, area->reach())))
      passing.push_back(row);
  for (const Condition& condition : conditions) {
    if (const auto pair = fields_in_difference(condition.field)) {
      const std::vector<Value>& first = index.column(pair->first);
      const std::vector<Value>& second = index.column(pair->second);
      std::erase_if(passing, [&](std::uint32_t row) { return !holds_between(condition, first[row], second[row]); });
      continue;
    }
    const std::vector<Value>& values = index.column(condition.field);
    const Value& implied = value_if_unset(index.scope().layer.id, condition.field);
    std::erase_if(passing, [&](std::uint32_t row) { return !condition.holds(values[row], implied); });
  }
  const std::optional<std::uint32_t> number = case_number_in(search_terms);
  for (const std::string& term : search_terms)
    std::erase_if(passing, [&](std::uint32_t row) {
      if (number && *number == case_number(rows[row].id)) return false;
      // string::find hunts for the first byte, which half of all Japanese characters share.
      const std::string& text = index.search_text(row);
      return memmem(text.data(), text.size(), term.data(), term.size()) == nullptr;
    });
  if (area) std::erase_if(passing, [&](std::uint32_t row) { return !area->meets(shape_of(reader, index, rows[row])); });
  if (against) {
    const std::set<Uuid> near = features_near(reader, index.scope(), *against);
    std::erase_if(passing, [&](std::uint32_t row) { return !near.contains(rows[row].id); });
  }
  return passing;
}

}  // namespace xics
