#pragma once

#include <span>

#include "storage/base/json.hpp"
#include "storage/edit/cells.hpp"
#include "storage/model/rights.hpp"

// An account's Rights as its cells, and as the members `layers`, `reads` and `personal` of the API.
namespace xics {

Rights rights_shown_by(const Feature& account);
// Where boxes set them apart, only what all of them allow.
Rights rights_standing_in(std::span<const Revision> revisions);

// The cells for the members that `body` has. Throws for a layer that the catalogue lacks.
Values rights_cells_from(const Json& body, const Catalogue& catalogue);
// Adds a cell that lifts each limit of `account` which `values` does not set.
void lift_other_limits(Values& values, const Feature& account);

Json rights_json(const Rights& rights);
Rights rights_from_json(const Json& json);

}  // namespace xics
