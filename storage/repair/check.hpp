#pragma once

#include "storage/db/store.hpp"

// Each returns what is wrong, as sentences, and changes nothing. A running node goes on to mend what check_tables
// finds.
namespace xics {

using Faults = std::vector<std::string>;

// SQLite's own check of the file. The quick one leaves out whether indexes match their tables.
enum class Thoroughness : bool { quick, full };
Faults check_file(const Path& database_file, Thoroughness thoroughness);

// Whether SQLite has met a damaged page in any file since this was last asked.
bool take_sign_of_damage();

// Whether all checksums match, and the revisions give each feature's row, its place in the spatial index, its
// conflicts, and the holdings.
Faults check_tables(Reader& reader);

// Whether each attachment that the node says it holds is there, with its hash.
Faults check_attachments(Store& store);

}  // namespace xics
