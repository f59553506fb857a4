#include <algorithm>

#include "storage/catalogue/implied_status.hpp"
#include "storage/view/views.hpp"

namespace xics {
namespace {

// A choice sorts as its form lists it, which for a status is the order of the work.
std::partial_ordering compare_in_field(const std::vector<std::string>& choices, const Value& a, const Value& b) {
  const auto rank = [&](const Value& value) {
    return value.text() != nullptr ? std::find(choices.begin(), choices.end(), *value.text()) : choices.end();
  };
  const auto by_choice = rank(a) <=> rank(b);
  return std::is_neq(by_choice) ? by_choice : compare_values(a, b);
}

void keep_first(std::vector<std::uint32_t>& passing, const LayerIndex& index, const Layer& layer,
                const ListRequest& request) {
  const std::vector<LayerIndex::Row>& rows = index.rows();
  const std::vector<Value>* values = request.sort.empty() ? nullptr : &index.column(request.sort);
  const Field* field = layer.field(request.sort);
  const std::vector<std::string> choices = field != nullptr ? field->choice_values() : std::vector<std::string>{};
  const Value& implied = value_if_unset(layer.id, request.sort);
  const auto key = [&](std::uint32_t row) -> const Value& {
    return is_unset((*values)[row]) ? implied : (*values)[row];
  };
  const auto before = [&](std::uint32_t a, std::uint32_t b) {
    std::partial_ordering order = rows[a].updated <=> rows[b].updated;
    if (values != nullptr) {
      const bool a_unset = is_unset(key(a));
      if (a_unset != is_unset(key(b))) return !a_unset;
      order = a_unset ? std::partial_ordering::equivalent : compare_in_field(choices, key(a), key(b));
    }
    return std::is_neq(order) ? std::is_gt(order) == request.descending : rows[a].id < rows[b].id;
  };
  const std::size_t kept = std::min(request.limit, passing.size());
  std::partial_sort(passing.begin(), passing.begin() + static_cast<std::ptrdiff_t>(kept), passing.end(), before);
  passing.resize(kept);
}

}  // namespace

Listing Views::list(const ListRequest& request) {
  const Layer layer = store_.catalogue()->get_or_bare(request.view.scope.layer.id);
  std::set<std::string> numeric;
  for (const Field& field : layer.fields)
    if (field.type == FieldType::integer || field.type == FieldType::number) numeric.insert(field.name);
  LayerIndex::Needs needs{numeric};
  if (!request.sort.empty()) needs.fields.insert(request.sort);

  Listing listing;
  with_rows(request.view, needs, [&](Reader& reader, const LayerIndex& index, std::vector<std::uint32_t> passing) {
    const std::vector<LayerIndex::Row>& rows = index.rows();
    for (const std::uint32_t row : passing) listing.extent.extend(rows[row].bounds);
    if (request.box)
      listing.outside = std::erase_if(passing, [&](std::uint32_t row) {
        return !rows[row].bounds.empty() && !touches(reader, index, rows[row], *request.box);
      });
    listing.matched = passing.size();
    const StatusTally tally{index, request.view.status};
    for (const std::uint32_t row : passing) tally.add(listing.statuses, row);
    for (const std::string& name : numeric) {
      const std::vector<Value>& values = index.column(name);
      std::optional<double> total;
      for (const std::uint32_t row : passing) {
        if (const std::optional<double> number = as_number(values[row]))
          total = total.value_or(0) + *number;
        else if (!is_unset(values[row]))
          ++listing.left_out[name];
      }
      if (total) listing.totals[name] = *total;
    }
    keep_first(passing, index, layer, request);
    for (const std::uint32_t row : passing) listing.features.push_back(feature_of(reader, index, rows[row]));
  });
  return listing;
}

}  // namespace xics
