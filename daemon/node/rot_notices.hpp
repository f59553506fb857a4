#pragma once

#include "storage/base/json.hpp"
#include "storage/db/store.hpp"

namespace xics {

// Says what damage the store has found, and whether it is mended.
void add_rot_notices(Json& notices, Store& store);

}  // namespace xics
