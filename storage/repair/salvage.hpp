#pragma once

#include "storage/db/store.hpp"

namespace xics {

// Copies into `target` every revision and setting that can still be read from a damaged database, which is only read.
// The tables and the holdings follow from those revisions, so peers then send what was lost. Returns how many there
// were. Values that only a sound row still has are recorded again, unless a receipt shows their revision elsewhere.
std::uint64_t salvage(const Path& damaged_file, Store& target);

// A consistent copy, page by page, of a database that may be in use.
void copy_database(const Path& from, const Path& to);

}  // namespace xics
