#include "storage/db/guards.hpp"

#include <set>

#include "storage/base/error.hpp"

namespace xics {
namespace {

bool is_for_gis_programs(Database& database) {
  return database.integer("SELECT count(*) FROM sqlite_schema WHERE name = 'geometry_columns'") > 0;
}

std::string guards_of(const std::string& table, const std::set<std::string>& present) {
  // GDAL and QGIS store statistics when they only read, which must not fail.
  const char* action = table.starts_with("geometry_columns_")
                           ? "IGNORE"
                           : "ABORT, 'Only xics may change this database. Edit an export, and import it'";
  std::string statements;
  for (const char* change : {"insert", "update", "delete"})
    if (const std::string name = fmt::format("guard_{}_{}", change, table); !present.contains(name))
      statements += fmt::format("CREATE TRIGGER {} BEFORE {} ON {} BEGIN SELECT RAISE({}); END;", sql_identifier(name),
                                change, sql_identifier(table), action);
  return statements;
}

}  // namespace

void guard_table(Database& database, const std::string& table) {
  if (is_for_gis_programs(database)) database.execute(guards_of(table, {}));
}

std::string missing_guards(Database& database) {
  if (!is_for_gis_programs(database)) return {};
  std::set<std::string> present;
  for (Statement row = database.query("SELECT name FROM sqlite_schema WHERE type = 'trigger'"); row.step();)
    present.insert(row.text(0));
  Statement table = database.query(
      "SELECT name FROM sqlite_schema WHERE type = 'table' AND (name GLOB 'xics_*' OR "
      "name IN ('geometry_columns', 'geometry_columns_statistics', 'geometry_columns_field_infos') OR "
      "name IN (SELECT table_name FROM xics_layers))");
  std::string statements;
  while (table.step()) statements += guards_of(table.text(0), present);
  return statements;
}

void restore_guards(Database& database) {
  const std::string statements = missing_guards(database);
  if (statements.empty()) return;
  database.execute(statements);
  database.execute(
      "UPDATE geometry_columns_statistics SET last_verified = NULL, row_count = NULL, extent_min_x = NULL, "
      "extent_min_y = NULL, extent_max_x = NULL, extent_max_y = NULL; DELETE FROM geometry_columns_field_infos");
}

}  // namespace xics
