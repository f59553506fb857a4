#pragma once

#include "storage/lists/list_import.hpp"
#include "storage/model/merge.hpp"

namespace xics {

// Whether `known` was dated by a clock that ran far ahead, going by `list` and the box that is importing it. A smaller
// gap may be this box's own, after months without a clock battery.
inline bool is_from_the_future(Stamp known, const ListImport& list) {
  return known > list.imported + 360 * day_ms && list.time <= list.imported + day_ms;
}

// Whether their own times show that `list`, which is being imported, was issued before `known`.
inline bool is_dated_before(const ListImport& list, const ListImport& known) {
  return list.dating != ListImport::Dating::imported && list.dating == known.dating &&
         list.time + (list.dating == ListImport::Dating::stated ? 0 : clock_tolerance) < known.time &&
         !is_from_the_future(known.time, list);
}

}  // namespace xics
