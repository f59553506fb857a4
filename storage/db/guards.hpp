#pragma once

#include "storage/db/sqlite.hpp"

// Triggers that keep other programs from writing to our tables, or storing statistics that would go stale. They cost
// nothing here, since our own connections run no triggers. A database without SpatiaLite's tables gets none.
namespace xics {

void guard_table(Database& database, const std::string& table);

// The statements that make those which are missing. Empty when all are in place.
std::string missing_guards(Database& database);

// Also forgets any statistics that were stored meanwhile.
void restore_guards(Database& database);

}  // namespace xics
