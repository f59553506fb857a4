#pragma once

#include <span>

#include "storage/model/revision.hpp"

namespace xics {

// A feature's revisions as people see them, the same on every node: oldest first, but never before one that they
// replaced, whatever the clocks said. What several nodes imported from one file shows once.
std::vector<const Revision*> history_of(std::span<const Revision> revisions);

}  // namespace xics
