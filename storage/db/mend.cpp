// What a transaction does about damage. docs/developers/storage.md gives the rules.
#include "storage/db/mend.hpp"

#include <algorithm>

#include "storage/db/connection.hpp"
#include "storage/db/guards.hpp"
#include "storage/db/transaction.hpp"
#include "storage/files/blob_store.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

constexpr const char* mending_author = "repair";

// A deleted feature has no row to say when it was deleted. The earliest possible stamp loses to any later undeletion.
// A deletion that was contested had not seen every edit, and may be older than any but the first.
std::vector<Revision> drafts_keeping_deleted(const std::vector<Revision>& revisions, bool was_contested) {
  const Merge merge{revisions};
  const Feature feature = merge.feature();
  if (feature.cells.empty() || feature.deleted()) return {};
  Revision draft{.time = feature.updated() + 1, .author = mending_author};
  if (was_contested) {
    for (const Revision& revision : revisions) draft.time = std::min(draft.time, revision.time + 1);
  } else {
    for (const auto& [name, heads] : merge.heads())
      if (name != cell::deleted)
        for (const Merge::Head& head : heads) draft.seen.push_back(head.names[0]);
  }
  const Cell* undeletion = feature.find(cell::deleted);
  draft.cells.push_back({std::string{cell::deleted}, format_time(draft.time),
                         std::max(draft.time, undeletion != nullptr ? undeletion->stamp + 1 : draft.time), false,
                         merge.versions(cell::deleted)});
  return {std::move(draft)};
}

}  // namespace

std::vector<Revision> drafts_from_row(const Feature& row, const std::vector<Revision>& revisions, bool any_lost,
                                      const Layer* definition) {
  const Merge merge{revisions};
  std::vector<Revision> drafts;
  Revision together{.time = earliest_stamp, .author = mending_author};
  for (const Cell& each : row.cells) {
    const std::vector<Version> standing = merge.versions(each.name);
    // Without the revision that replaced it, an old version would stand again beside the row's.
    const bool revives = any_lost && !each.contested && standing.size() > 1;
    if (!revives && holds_version(revisions, each.name, each.version())) continue;
    const Field* field = definition != nullptr ? definition->field(each.name) : nullptr;
    CellWrite write{each.name, each.value, each.stamp, field != nullptr && field->automatic != Automatic::no};
    if (!each.contested)
      std::copy_if(standing.begin(), standing.end(), std::back_inserter(write.replaces),
                   [&](Version version) { return version.stamp < each.stamp; });
    if (each.ahead != 0 || each.name.starts_with(cell::attachment_prefix)) {
      drafts.push_back(
          {.time = each.made(), .author = mending_author, .cells = {std::move(write)}, .vouched = each.ahead != 0});
    } else {
      // Just after the lost one, so that the history puts that first when it is back.
      together.time = std::max(together.time, each.stamp + 1);
      together.cells.push_back(std::move(write));
    }
  }
  if (!together.cells.empty()) drafts.insert(drafts.begin(), std::move(together));
  return drafts;
}

void Transaction::give_up(RevisionId id, DamageRecord& record) {
  if (!holds(id)) return;
  changes_.lost.add(id);
  record.given_up.add(id);
  if (id.writer.process == local_.process) local_.given_up.add(id);
}

void Transaction::drop_revision(std::int64_t key, DamageRecord& record) {
  Database& database = connection_.database();
  const RevisionId id = connection_.id_of_revision(key);
  database.run("DELETE FROM xics_revisions WHERE key = ?", key);
  give_up(id, record);
  if (id.writer.track() != Track::attachments) return;
  for (const Track track : {Track::thumbnails, Track::originals}) {
    const WriterId files = id.writer.on(track);
    database.run("DELETE FROM xics_files WHERE process = ? AND stream = ? AND seq = ?", sql_process(files),
                 sql_stream(files), static_cast<std::int64_t>(id.seq));
    give_up({files, id.seq}, record);
  }
}

void Transaction::record_again(Slot& slot, LayerTable& table, Revision draft) {
  // Streams of their own, since an edit that is under way may have taken its id already.
  const bool attaches = Attachment::from_cell(draft.cells[0].name, draft.cells[0].value).has_value();
  const WriterId id =
      own_writer({slot.layer_.mode, slot.layer_.id + "/mended"}, attaches ? Track::attachments : Track::edits);
  draft.writer = std::make_shared<const Writer>(Writer{id, slot.layer_, local_.node_name, local_.node});
  draft.seq = next_seq(id);
  draft.feature = slot.feature_.id;
  append(slot, table, draft);
}

void Transaction::mend(const LayerKey& layer, Uuid id) {
  if (audit_feature(layer, id)) return;
  Database& database = connection_.database();
  LayerTable& table = *connection_.find_table(layer);
  const Connection::Entry entry = connection_.entry(table, id);
  const std::optional<Feature> row = entry.fid != 0 ? connection_.row(table, entry) : std::nullopt;
  const Connection::Chain chain = connection_.search_chain(table, entry);
  DamageRecord record = damage_record();
  const std::uint64_t revisions_before = record.revisions;

  Slot slot;
  slot.layer_ = layer;
  slot.feature_.id = id;
  slot.fid_ = entry.fid;
  std::vector<Revision>& revisions = slot.revisions_.emplace();
  for (const std::int64_t key : chain.lost) drop_revision(key, record);
  record.revisions += chain.lost.size();
  for (const StoredRevision& stored : chain.sound) {
    if (stored.corrected || stored.previous != slot.last_revision_)
      run_sealed(database, "REPLACE INTO xics_revisions VALUES (?, ?, ?, ?, ?)", stored.key, blob_view(id),
                 slot.last_revision_, BlobView{stored.body()});
    record.revisions += stored.corrected ? 1 : 0;
    slot.last_revision_ = stored.key;
    revisions.push_back(connection_.decode_revision(stored));
  }
  if (record.revisions == revisions_before || (entry.fid != 0 && !row)) ++record.rows;

  std::vector<Revision> drafts;
  if (row) drafts = drafts_from_row(*row, revisions, !chain.lost.empty(), catalogue_->find(layer.id));
  if (entry.fid == 0 && !chain.lost.empty())
    drafts = drafts_keeping_deleted(
        revisions,
        database.query("SELECT 1 FROM xics_conflicts WHERE layer = ? AND uuid = ?", table.key(), blob_view(id)).step());
  for (Revision& draft : drafts) record_again(slot, table, std::move(draft));

  const Merge merge{revisions};
  list_conflicts(table, id, !merge.conflicts().empty());
  if (entry.fid != 0) table.reindex(entry.fid, nullptr);
  if (revisions.empty()) {
    if (entry.fid != 0) table.remove(entry.fid);
    totals_[table.key()].features -= entry.fid != 0 ? 1 : 0;
    database.run("DELETE FROM xics_features WHERE layer = ? AND uuid = ?", table.key(), blob_view(id));
  } else {
    slot.feature_ = merge.feature();
    save(slot, table, std::nullopt);
    table.flush_index();
    note(slot, revisions.back(), false);
    learn_if_definition(slot);
  }
  set_meta(DamageRecord::setting, record.text());
}

void Transaction::mend_file(const Hash& sha256) {
  if (blobs_.has(sha256)) return;
  const IdSet ids = ids_of_blob(sha256);
  const IdSet claimed = ids.minus(held_.lacking(ids));
  if (claimed.empty()) return;
  DamageRecord record = damage_record();
  ++record.files;
  claimed.for_each([&](RevisionId id) { give_up(id, record); });
  set_meta(DamageRecord::setting, record.text());
}

void Transaction::mend_guards() {
  if (missing_guards(connection_.database()).empty()) return;
  restore_guards(connection_.database());
  DamageRecord record = damage_record();
  ++record.intrusions;
  set_meta(DamageRecord::setting, record.text());
}

}  // namespace xics
