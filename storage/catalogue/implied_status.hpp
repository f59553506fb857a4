#pragma once

#include "storage/model/feature.hpp"

// Where a feature's status, as it is stored, would mislead. Nothing stored is changed, so it holds for what released
// boxes and files bring too. The rules are in implied_status.json, which the web app reads as well.
namespace xics {

// What an empty cell of the field stands for: a rescue case with no status is unassigned. Null if for nothing.
const Value& value_if_unset(std::string_view layer, std::string_view field);

// The people in a shelter that is marked neither open nor closed, which someone must ask about. Otherwise 0.
std::int64_t people_in_doubt(std::string_view layer, const Feature& feature);
// The layers that can have any.
std::vector<std::string> layers_with_doubts();

// The value to count the feature by. A shelter in doubt counts as open, so that its people are not lost from a total.
const Value& counted_value(std::string_view layer, const Feature& feature, std::string_view field);

}  // namespace xics
