#pragma once

#include "storage/base/json.hpp"
#include "sync/protocol/stalls.hpp"

namespace xics {

void add_stall_notices(Json& notices, const std::vector<Stall>& stalls);

}  // namespace xics
