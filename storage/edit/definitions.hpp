#pragma once

#include "storage/db/store.hpp"
#include "storage/edit/cells.hpp"

namespace xics {

// Defines a new layer, or adds to one what `wanted` has and it lacks. Returns whether anything changed.
// Throws for a change that would take something away, such as a field's type.
bool define_layer(Transaction& transaction, const Actor& actor, const Layer& wanted);

// Writes `personal` back into each definition that lost it to one made apart. This release never needs that, but
// release 0.1.0 goes by the winning version alone.
void restore_personal_flags(Store& store);

}  // namespace xics
