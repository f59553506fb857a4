#pragma once

#include "storage/db/sqlite.hpp"

namespace xics {

class Connection;

// SpatiaLite's own tables are for GIS programs alone. The simulator leaves them out to start its nodes quickly.
enum class SpatialMetadata : bool { without, with };

// The file appears whole or not at all.
void create_database(const Path& file, SpatialMetadata spatial);

// Brings an older schema up to date, and refuses a newer one or a file that is not ours. It is one
// transaction, so after a failure or a power cut the earlier release can still open the file.
void migrate(Connection& connection, const Path& file);

// Tells SpatiaLite's readers about a table with a `geometry` column and its index.
void register_geometry(Database& database, const std::string& table);

}  // namespace xics
