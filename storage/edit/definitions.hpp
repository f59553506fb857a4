#pragma once

#include "storage/edit/cells.hpp"

namespace xics {

// Defines a new layer, or adds to one what `wanted` has and it lacks. Returns whether anything changed.
// Throws for a change that would take something away, such as a field's type.
bool define_layer(Transaction& transaction, const Actor& actor, const Layer& wanted);

}  // namespace xics
