#pragma once

#include "daemon/node/node.hpp"
#include "storage/base/json.hpp"

namespace xics {

// What a person should know about this node now: a list of `{"code", "text"}` with each one's particulars.
Json notices_of(const Node& node, const SyncStatus& sync, const NodeClock::Reading& clock, std::uint64_t free_bytes);

}  // namespace xics
