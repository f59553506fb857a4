#pragma once

#include "storage/db/store.hpp"

namespace xics {

// Brings subjects in line with tasks that were answered on boxes apart. Boxes that hold the same revisions write the
// same versions. It scans the tasks, and reads histories only where a subject is out of line.
void settle_tasks(Store& store);

}  // namespace xics
