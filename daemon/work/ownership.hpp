#pragma once

#include "daemon/node/accounts.hpp"
#include "storage/edit/entry.hpp"

// Messages and whiteboards belong to a unit, which is an account. They are written through the feature routes.
namespace xics {

// The account, or the name of the node's own administrator, who has none.
std::string unit_of(const User& user);
Uuid whiteboard_of(std::string_view unit);

// Throws Errc::forbidden for another unit's message or whiteboard, and for records that have routes of their own.
void check_owner(Reader& reader, const User& user, const LayerKey& layer, Uuid id);
// Fills in whose a message or whiteboard is, and a message's thread and time, whatever the client said of the first.
// Throws Errc::forbidden for values that would make a briefing.
void sign_record(Reader& reader, const User& user, Edit& edit);

}  // namespace xics
