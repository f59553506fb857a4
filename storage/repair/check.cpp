#include "storage/repair/check.hpp"

#include <algorithm>
#include <set>

#include "storage/base/error.hpp"
#include "storage/db/sqlite.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

constexpr std::size_t most_faults = 100;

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

// Returns the number of revisions.
std::uint64_t check_layer(Reader& reader, const LayerSummary& summary, const Holdings& held, Faults& faults) {
  const LayerKey& layer = summary.layer;
  const auto listed = reader.features_in_conflict(layer.mode);
  std::uint64_t revision_count = 0;
  std::uint64_t present = 0;
  std::uint64_t placed = 0;
  const auto fault = [&](std::string_view what) {
    faults.push_back(fmt::format("{} layer {}: {}", name_of(layer.mode), layer.id, what));
  };
  reader.scan(layer, {.show = Query::Show::both}, [&](Feature&& feature) {
    const std::vector<Revision> revisions = reader.revisions(layer, feature.id);
    const Merge merge{revisions};
    revision_count += revisions.size();
    present += feature.deleted() ? 0 : 1;
    placed += feature.deleted() || feature.geometry() == nullptr ? 0 : 1;
    if (merge.feature() != feature) fault("the row of " + feature.id.text() + " is not what its revisions give");
    if (merge.conflicts().empty() == std::binary_search(listed.begin(), listed.end(), std::pair{layer, feature.id}))
      fault("the list of conflicts is wrong about " + feature.id.text());
    if (!std::all_of(revisions.begin(), revisions.end(),
                     [&](const Revision& each) { return held.contains(each.id()); }))
      fault("a revision of " + feature.id.text() + " is not among the holdings");
    return faults.size() < most_faults;
  });
  if (!faults.empty()) return revision_count;
  if (present != summary.features) fault(fmt::format("it has {} features, but counts {}", present, summary.features));
  if (layer.mode != Mode::fleet && placed != reader.count(layer, {.box = Box{-180, -90, 180, 90}}))
    fault("the spatial index does not have each feature once");
  return revision_count;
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
  return faults_from([&](Faults& faults) {
    const Holdings held = reader.load_holdings();
    std::uint64_t revisions = 0;
    for (const LayerSummary& summary : reader.layers())
      if (faults.size() < most_faults) revisions += check_layer(reader, summary, held, faults);
    if (const std::uint64_t claimed = held.count(Track::edits) + held.count(Track::attachments);
        faults.empty() && claimed != revisions)
      faults.push_back(fmt::format("the node says that it holds {} revisions, but has {}", claimed, revisions));
  });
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
