// Reads that look for damage. Each reports what it finds to the connection's inspector, and changes nothing.
#include "storage/base/error.hpp"
#include "storage/db/connection.hpp"
#include "storage/db/guards.hpp"
#include "storage/db/reader.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

std::vector<std::int64_t> keys_of(Database& database, std::string_view table) {
  std::vector<std::int64_t> keys;
  for (Statement row = database.query_once(fmt::format("SELECT key FROM {} NOT INDEXED", table)); row.step();)
    keys.push_back(row.integer(0));
  return keys;
}

void audit_layer_totals(Connection& connection, LayerTable& table) {
  Database& database = connection.database();
  const auto fault = [&](std::string_view what) {
    connection.inspector().found_in_structure(
        fmt::format("{} layer {}: {}", name_of(table.layer().mode), table.layer().id, what));
  };
  const std::int64_t present =
      database.integer("SELECT count(*) FROM xics_features WHERE layer = ? AND fid <> 0", table.key());
  const std::int64_t counted = database.integer("SELECT features FROM xics_layers WHERE key = ?", table.key());
  Statement rows = database.query_once("SELECT count(*), count(geometry) FROM " + table.table_name());
  rows.step();
  if (present != counted) fault(fmt::format("it has {} features, but counts {}", present, counted));
  if (present != rows.integer(0)) fault(fmt::format("it has {} features, but {} rows", present, rows.integer(0)));
  if (table.layer().mode == Mode::fleet) return;
  Statement placed = database.query_once("SELECT count(*) FROM " + table.index_name());
  placed.step();
  if (placed.integer(0) != rows.integer(1)) fault("the spatial index does not have each feature once");
}

}  // namespace

std::vector<std::string> Reader::take_findings() { return connection_.inspector().take_findings(); }

bool Reader::audit_layout() {
  Database& database = connection_.database();
  Inspector& inspector = connection_.inspector();
  // What is remembered was verified only when it was read.
  connection_.forget();
  if (!missing_guards(database).empty()) inspector.found_unguarded();
  const std::uint64_t before = inspector.count();
  for (const std::int64_t key : keys_of(database, "xics_layers"))
    if (const LayerTable& table = connection_.table(key); !table.has_its_columns())
      inspector.found_in_structure(fmt::format("the table {} has been changed or removed", table.table_name()));
  for (const std::int64_t key : keys_of(database, "xics_writers")) connection_.writer_of_revision(key << seq_bits);
  return inspector.count() == before;
}

bool Reader::audit_feature(const LayerKey& layer, Uuid id) {
  LayerTable* table = connection_.find_table(layer);
  return table == nullptr || connection_.audit(*table, connection_.entry(*table, id));
}

bool Connection::audit(LayerTable& table, const Entry& entry) {
  if (entry.last_revision == 0) return true;
  const std::uint64_t before = inspector_.count();
  const std::vector<Revision> all = revisions(table, entry);
  if (inspector_.count() != before) return false;
  const Merge merge{all};
  const Feature merged = merge.feature();
  const auto fault = [&](std::string_view what) { inspector_.found_in_feature(table.layer(), entry.id, what); };
  if (entry.fid == 0 ? !merged.deleted() : table.read(entry.fid) != merged)
    fault("its row is not what its revisions give");
  else if (entry.fid != 0 && !table.is_indexed(entry.fid, merged.geometry()))
    fault("the spatial index is wrong about it");
  if (merge.conflicts().empty() !=
      (database_.integer("SELECT count(*) FROM xics_conflicts WHERE layer = ? AND uuid = ?", table.key(),
                         blob_view(entry.id)) == 0))
    fault("the list of conflicts is wrong about it");
  return inspector_.count() == before;
}

std::uint64_t Reader::audit_features(const LayerKey& layer, std::optional<Uuid>& after, std::uint64_t most) {
  LayerTable* table = connection_.find_table(layer);
  std::uint64_t done = 0;
  if (table != nullptr)
    connection_.scan_entries(*table, std::exchange(after, std::nullopt), [&](const Connection::Entry& entry) {
      connection_.audit(*table, entry);
      if (++done == most) after = entry.id;
      return done < most;
    });
  return done;
}

void Reader::audit_totals() {
  Database& database = connection_.database();
  Inspector& inspector = connection_.inspector();
  for (const std::int64_t key : keys_of(database, "xics_layers"))
    audit_layer_totals(connection_, connection_.table(key));

  IdSet stored;
  std::int64_t chains = 0;
  for (Statement row = database.query("SELECT key, previous FROM xics_revisions"); row.step();) {
    stored.add(connection_.id_of_revision(row.integer(0)));
    chains += row.integer(1) == 0 ? 1 : 0;
  }
  if (const IdSet claimed = load_holdings().ids({}).revisions(); claimed != stored)
    inspector.found_in_structure(fmt::format("the {} revisions that the node says it holds are not the {} that it has",
                                             claimed.count(), stored.count()));
  if (chains != database.integer("SELECT count(*) FROM xics_features"))
    inspector.found_in_structure("the list of features does not match the revisions");
  if (database.integer("SELECT count(*) FROM xics_conflicts c WHERE NOT EXISTS "
                       "(SELECT 1 FROM xics_features f WHERE f.layer = c.layer AND f.uuid = c.uuid)") > 0)
    inspector.found_in_structure("the list of conflicts names a feature that does not exist");
}

}  // namespace xics
