#pragma once

#include "daemon/node/data_folder.hpp"

// Mending a node's folder. The caller holds its lock, and no store is open on it.
namespace xics {

// Moves the database, with its log, into a new numbered folder under `shelf`, and returns that folder.
Path shelve_database(const Path& folder, const Path& shelf);

// Sets the database aside in damaged/, and builds a new one from what can still be read of it. Returns a sentence that
// says so. A power cut in between leaves no database, and then this takes up the work again.
std::string repair_database(const DataFolder& folder);

// Mends what can be mended in place, which keeps values that only a row still has, and repairs the database if faults
// remain. Returns a sentence that says which.
std::string repair_folder(const DataFolder& folder);

}  // namespace xics
