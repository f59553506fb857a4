#include "storage/db/schema.hpp"

#include <array>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/db/connection.hpp"
#include "storage/db/guards.hpp"
#include "storage/db/sealing.hpp"

namespace xics {
namespace {

constexpr std::int64_t xics_application_id = 0x58494353;

// Step N takes the schema from version N to N + 1. docs/developers/storage.md describes the tables.
constexpr std::array migrations{R"(
CREATE TABLE xics_meta (name TEXT PRIMARY KEY, value) WITHOUT ROWID;
CREATE TABLE xics_layers (
  key INTEGER PRIMARY KEY, mode INTEGER NOT NULL, id TEXT NOT NULL, table_name TEXT NOT NULL,
  features INTEGER NOT NULL DEFAULT 0, west REAL, south REAL, east REAL, north REAL, UNIQUE (mode, id));
CREATE TABLE xics_fields (
  layer INTEGER, ordinal INTEGER, name TEXT NOT NULL, column_name TEXT NOT NULL, kind INTEGER NOT NULL,
  PRIMARY KEY (layer, ordinal)) WITHOUT ROWID;
CREATE TABLE xics_features (
  layer INTEGER, uuid BLOB, fid INTEGER, last_revision INTEGER NOT NULL, PRIMARY KEY (layer, uuid)) WITHOUT ROWID;
CREATE TABLE xics_conflicts (layer INTEGER, uuid BLOB, PRIMARY KEY (layer, uuid)) WITHOUT ROWID;
CREATE TABLE xics_writers (
  key INTEGER PRIMARY KEY, process INTEGER NOT NULL, stream INTEGER NOT NULL, layer INTEGER NOT NULL,
  node INTEGER NOT NULL, node_name TEXT NOT NULL, UNIQUE (process, stream));
CREATE TABLE xics_revisions (key INTEGER PRIMARY KEY, uuid BLOB NOT NULL, previous INTEGER NOT NULL, body BLOB NOT NULL);
CREATE TABLE xics_holdings (process INTEGER, stream INTEGER, ranges BLOB NOT NULL, PRIMARY KEY (process, stream)) WITHOUT ROWID;
CREATE TABLE xics_files (
  process INTEGER, stream INTEGER, seq INTEGER, sha256 BLOB NOT NULL, size INTEGER NOT NULL,
  PRIMARY KEY (process, stream, seq)) WITHOUT ROWID;
CREATE INDEX xics_files_by_content ON xics_files (sha256);
CREATE TABLE xics_nodes (node INTEGER PRIMARY KEY, name TEXT NOT NULL, hub INTEGER NOT NULL, last_contact INTEGER);
CREATE TABLE xics_receipts (node INTEGER, bucket INTEGER, ids BLOB NOT NULL, PRIMARY KEY (node, bucket));
)",
                                R"(
ALTER TABLE xics_layers ADD COLUMN checksum INTEGER;
ALTER TABLE xics_fields ADD COLUMN checksum INTEGER;
ALTER TABLE xics_features ADD COLUMN checksum INTEGER;
ALTER TABLE xics_writers ADD COLUMN checksum INTEGER;
ALTER TABLE xics_revisions ADD COLUMN checksum INTEGER;
ALTER TABLE xics_holdings ADD COLUMN checksum INTEGER;
ALTER TABLE xics_files ADD COLUMN checksum INTEGER;
ALTER TABLE xics_nodes ADD COLUMN era INTEGER NOT NULL DEFAULT 0;
ALTER TABLE xics_nodes ADD COLUMN regressed INTEGER NOT NULL DEFAULT 0;
)"};

void apply_migrations(Database& database, std::int64_t from) {
  for (auto version = static_cast<std::size_t>(from); version < migrations.size(); ++version)
    database.execute(fmt::format("{}; PRAGMA user_version = {}", migrations[version], version + 1));
}

// Nearly every page passes through the log, and the file grows before the log is emptied.
std::uint64_t room_for_migration(Database& database) {
  return 2 * static_cast<std::uint64_t>(database.integer("PRAGMA page_count") * database.integer("PRAGMA page_size"));
}

[[noreturn]] void no_room_for_migration(const Path& file, std::uint64_t needed, std::uint64_t free) {
  fail(
      Errc::disk_full,
      "{} is from an earlier xics, and upgrading it needs {} of free space, but the disk has {}. Nothing changed: free "
      "some space and start again, or go on with the earlier release",
      file.string(), byte_size(needed), byte_size(free));
}

// The library is loaded only here. It brings GEOS and PROJ with it, which a running node has no use for.
void add_spatial_metadata(Database& database) {
  try {
    database.load_extension("mod_spatialite");
  } catch (const Error& error) {
    fail(Errc::unavailable, "{}. Install the package libsqlite3-mod-spatialite", error.what());
  }
  database.execute("SELECT InitSpatialMetadata(1, 'NONE'); SELECT InsertEpsgSrid(4326)");
}

}  // namespace

void create_database(const Path& file, SpatialMetadata spatial) {
  const TempFile draft{folder_of(file)};
  {
    Database database{draft.path(), Database::Access::create};
    database.execute(fmt::format("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; PRAGMA application_id = {}",
                                 xics_application_id));
    // Our tables come first, on the pages where salvage looks for them.
    database.execute("PRAGMA page_size = 4096");
    database.execute("BEGIN");
    apply_migrations(database, 0);
    database.execute("COMMIT");
    if (spatial == SpatialMetadata::with) add_spatial_metadata(database);
    restore_guards(database);
    database.execute("PRAGMA journal_mode = WAL");
  }
  draft.keep_as(file);
}

void migrate(Connection& connection, const Path& file) {
  Database& database = connection.database();
  if (database.integer("PRAGMA application_id") != xics_application_id)
    fail(Errc::damaged, "{} is not an xics database", file.string());
  const std::int64_t version = database.integer("PRAGMA user_version");
  if (version > std::ssize(migrations))
    fail(Errc::newer_version, "{} was written by a newer xics (schema {}; this one knows {}). Upgrade this program",
         file.string(), version, migrations.size());
  if (version == std::ssize(migrations)) return;
  if (database.integer("SELECT count(*) FROM pragma_table_info('xics_nodes') WHERE ? < 1 OR name = 'era'", version) > 0)
    fail(Errc::damaged, "{} is damaged: its tables are not those of its version", file.string());
  const std::uint64_t needed = room_for_migration(database);
  const std::uint64_t free = free_disk_bytes(folder_of(file));
  if (free < needed) no_room_for_migration(file, needed, free);
  try {
    database.execute("BEGIN IMMEDIATE");
    apply_migrations(database, version);
    if (version < 2) seal_contents(connection);
    restore_guards(database);
    database.execute("COMMIT");
  } catch (const Error& error) {
    if (error.code() == Errc::disk_full) no_room_for_migration(file, 2 * needed, free);
    // Bytes that cannot be parsed, or a table that has lost a column.
    if (error.code() == Errc::invalid || std::string_view{error.what()}.find(": no such ") != std::string_view::npos)
      fail(Errc::damaged, "{} is damaged: {}", file.string(), error.what());
    throw;
  }
  connection.forget();
}

void register_geometry(Database& database, const std::string& table) {
  if (database.integer("SELECT count(*) FROM sqlite_schema WHERE name = 'geometry_columns'") == 0) return;
  // Any geometry type, two dimensions, WGS 84, indexed; and read-only, since only the node may write.
  database.run("INSERT INTO geometry_columns VALUES (?, 'geometry', 0, 2, 4326, 1)", table);
  database.run("INSERT INTO geometry_columns_auth VALUES (?, 'geometry', 1, 0)", table);
  database.run("INSERT INTO geometry_columns_statistics (f_table_name, f_geometry_column) VALUES (?, 'geometry')",
               table);
  database.run("INSERT INTO geometry_columns_time (f_table_name, f_geometry_column) VALUES (?, 'geometry')", table);
}

}  // namespace xics
