#pragma once

#include "storage/db/store.hpp"

// Putting right the times of edits that were made under a clock that ran ahead. See docs/developers/merge.md.
namespace xics {

// Those of `ids` that say that they were made after `now`, which cannot be. A file's own dates are not judged.
struct FutureRevisions {
  IdSet ids;
  Stamp latest = earliest_stamp;
};
FutureRevisions revisions_after(Reader& reader, const IdSet& ids, Stamp now);

// Records each again, with the same versions, as made `shift` later but no later than `now`. No value changes: the past
// and the order of edits made apart do. Repeating it is harmless.
void correct_times(Store& store, const IdSet& ids, Stamp shift, Stamp now);

// After this node's clock has stepped by `step` to a sound `now`. A step of 0 is one of unknown size.
void correct_own_times(Store& store, NodeId self, Stamp step, Stamp now);

}  // namespace xics
