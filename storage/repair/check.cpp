#include "storage/repair/check.hpp"

#include <set>

#include "storage/base/error.hpp"
#include "storage/db/sqlite.hpp"

namespace xics {
namespace {

// Damage can stop a check half-way, and that is a finding too.
Faults faults_from(const std::function<void(Faults&)>& check) {
  Faults faults;
  try {
    check(faults);
  } catch (const Error& error) {
    if (error.code() != Errc::damaged && error.code() != Errc::invalid) throw;
    faults.emplace_back(error.what());
  }
  return faults;
}

}  // namespace

Faults check_file(const Path& database_file, Thoroughness thoroughness) {
  return faults_from([&](Faults& faults) {
    Database database{database_file, Database::Access::read};
    const auto collect = [&](Statement row) {
      while (row.step())
        if (row.bytes(0) != "ok") faults.push_back("the database file: " + row.text(0));
    };
    database.run("BEGIN");
    collect(
        database.query(thoroughness == Thoroughness::full ? "PRAGMA integrity_check(20)" : "PRAGMA quick_check(20)"));
    if (thoroughness == Thoroughness::full)
      collect(database.query(
          "SELECT rtreecheck(name) FROM sqlite_schema WHERE name LIKE 'idx%' AND sql LIKE '%USING rtree%'"));
  });
}

bool take_sign_of_damage() { return sqlite_met_damage().exchange(false); }

Faults check_tables(Reader& reader) {
  Faults found;
  const auto nothing_found = [&] {
    for (std::string& finding : reader.take_findings()) found.push_back(std::move(finding));
    return found.empty();
  };
  Faults stopped = faults_from([&](Faults&) {
    if (!reader.audit_layout()) return;
    for (const LayerSummary& summary : reader.layers()) {
      std::optional<Uuid> after;
      reader.audit_features(summary.layer, after, UINT64_MAX);
    }
    if (nothing_found()) reader.audit_totals();
  });
  if (nothing_found()) return stopped;
  return found;
}

Faults check_attachments(Store& store) {
  return faults_from([&](Faults& faults) {
    std::set<Hash> checked;
    store.holdings().ids({}).where([](WriterId writer) { return writer.is_file(); }).for_each([&](RevisionId id) {
      const auto blob = store.read().blob(id);
      if (!blob || !checked.insert(blob->sha256).second) return;
      const Path path = store.blobs().path_of(blob->sha256);
      if (!store.blobs().has(blob->sha256)) {
        faults.push_back("the attachment " + path.string() + " is missing");
      } else if (blob_of(File::open(path)) != *blob) {
        faults.push_back("the attachment " + path.string() + " does not match its hash");
      }
    });
  });
}

}  // namespace xics
