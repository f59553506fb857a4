#pragma once

#include "daemon/node/node.hpp"
#include "storage/base/json.hpp"

// The status document of docs/programs/api.md.
namespace xics {

Json status_of(Node& node);
Json to_json(const std::vector<PeerStatus>& peers);
// Where these revisions or files are: `{"state", "nodes"}`.
Json replication_of(const IdSet& ids, const SyncStatus& sync);

}  // namespace xics
