#pragma once

#include "storage/db/transaction.hpp"

namespace xics {

// Adds to the draft the automatic fields that its cells call for, unless it already sets them.
void fill_automatic_fields(Transaction& transaction, Slot& slot, const Layer& layer, Revision& draft);

}  // namespace xics
