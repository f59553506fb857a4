#pragma once

#include "storage/db/store.hpp"

namespace xics {

// Calls `step` until it returns false, and commits every few hundredths of a second, so that an alert or an edit never
// waits for long. What was committed stays if a later step throws. `before_commit` may be empty.
void write_in_slices(Store& store, const std::function<bool(Transaction&)>& step, const Store::Job& before_commit = {});

}  // namespace xics
