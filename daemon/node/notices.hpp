#pragma once

#include "daemon/node/node.hpp"
#include "storage/base/json.hpp"

namespace xics {

// `code` is for programs and the app's translations, `text` for a person, and `particulars` an object of both's blanks.
void add_notice(Json& notices, const char* code, const std::string& text, const Json& particulars);
void add_notice(Json& notices, const char* code, const std::string& text);

void add_account_notices(Json& notices, const Accounts& accounts);

// What a person should know about this node now: a list of `{"code", "text"}` with each one's particulars.
Json notices_of(Node& node, const SyncStatus& sync, const NodeClock::Reading& clock, std::uint64_t free_bytes);

}  // namespace xics
