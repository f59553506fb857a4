#pragma once

#include <set>

#include "storage/edit/cells.hpp"
#include "sync/secure/keys.hpp"

// Revocations replicate as features of a fleet layer.
namespace xics {

void record_revocation(Transaction& transaction, const Actor& actor, const Revocation& revocation);

// Any revision with the fleet's signature counts, so no member can undo one by editing or deleting it.
std::set<NodeId> revoked_nodes(Reader& reader, const Key& fleet);

}  // namespace xics
