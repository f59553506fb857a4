#pragma once

#include "storage/catalogue/layer.hpp"
#include "storage/model/revision.hpp"

namespace xics {

// The cells of a sound row that the revisions no longer explain, each with the version that it has. So a lost revision
// changes nothing when it comes back. `definition` may be null.
std::vector<Revision> drafts_from_row(const Feature& row, const std::vector<Revision>& revisions, bool any_lost,
                                      const Layer* definition);

}  // namespace xics
