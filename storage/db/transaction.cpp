#include "storage/db/transaction.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/db/connection.hpp"
#include "storage/db/sight.hpp"
#include "storage/files/blob_store.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

void keep_latest(std::optional<Stamp>& latest, std::optional<Stamp> other) { latest = std::max(latest, other); }

std::optional<Attachment> attachment_added_by(const Revision& revision) {
  for (const CellWrite& write : revision.cells)
    if (auto attachment = Attachment::from_cell(write.name, write.value)) return attachment;
  return std::nullopt;
}

struct TextSizes {
  std::size_t written;
  std::size_t afterwards;
};

TextSizes text_sizes(const Feature& feature, const Revision& draft) {
  std::size_t text = 0;
  for (const CellWrite& write : draft.cells)
    if (write.value.geometry() == nullptr) text += write.value.weight();
  const std::size_t written = text;
  for (const Cell& each : feature.cells)
    if (each.value.geometry() == nullptr && draft.find(each.name) == nullptr) text += each.value.weight();
  return {written, text};
}

// What is accepted here must fit a message later.
bool is_sendable(const Feature& feature, const Revision& draft) {
  const TextSizes text = text_sizes(feature, draft);
  const bool grows_text = text.written > limits::kib;
  return (!grows_text || text.afterwards <= limits::feature_text_bytes) && draft.weight() <= limits::revision_bytes;
}

}  // namespace

void Changes::add(Changes&& other) {
  added.add(other.added);
  added.remove(other.lost);
  lost.add(other.lost);
  for (auto& [layer, theirs] : other.layers) {
    InLayer& ours = layers[layer];
    ours.count += theirs.count;
    for (Touched& feature : theirs.features)
      if (ours.features.size() < most_listed) ours.features.push_back(std::move(feature));
  }
  keep_latest(own_edit_time, other.own_edit_time);
  keep_latest(namesake_edit_time, other.namesake_edit_time);
}

Slot Transaction::open(const LayerKey& layer, Uuid id) {
  Slot slot;
  slot.layer_ = layer;
  slot.feature_.id = id;
  LayerTable* table = connection_.find_table(layer);
  if (table == nullptr) return slot;
  locate(slot, *table);
  if (slot.fid_ != 0) {
    std::optional<Feature> row = connection_.row(*table, {id, slot.fid_, slot.last_revision_});
    if (row) {
      slot.feature_ = std::move(*row);
      return slot;
    }
    mend(layer, id);
    locate(slot, *table);
  }
  if (slot.last_revision_ != 0) slot.feature_.cells = Merge{revisions_of(slot)}.feature().cells;
  return slot;
}

void Transaction::locate(Slot& slot, const LayerTable& table) {
  const Connection::Entry entry = connection_.entry(table, slot.feature_.id);
  slot.fid_ = entry.fid;
  slot.last_revision_ = entry.last_revision;
}

const std::vector<Revision>& Transaction::revisions_of(Slot& slot) {
  if (slot.revisions_) return *slot.revisions_;
  const LayerTable* table = connection_.find_table(slot.layer_);
  if (table == nullptr) return slot.revisions_.emplace();
  const auto read = [&] { return connection_.revisions(*table, {slot.feature_.id, slot.fid_, slot.last_revision_}); };
  const std::uint64_t findings = connection_.inspector().count();
  std::vector<Revision> revisions = read();
  // Merging what is left would overwrite the values that only the row still has.
  if (connection_.inspector().count() != findings) {
    mend(slot.layer_, slot.feature_.id);
    locate(slot, *table);
    revisions = read();
  }
  return slot.revisions_.emplace(std::move(revisions));
}

LayerTable& Transaction::table_for_writing(const LayerKey& layer) {
  if (LayerTable* table = connection_.find_table(layer)) return *table;
  LayerTable& table = connection_.table(LayerTable::create(connection_.database(), layer));
  if (const Layer* definition = catalogue_->find(layer.id))
    for (const Field& field : definition->fields) table.add_column(field.name, kind_of(field.type));
  return table;
}

WriterId Transaction::own_writer(const LayerKey& layer, Track track) {
  const auto unused = static_cast<std::uint32_t>(local_.streams.size() * 4);
  return WriterId{local_.process, local_.streams.try_emplace(layer, unused).first->second}.on(track);
}

Seq Transaction::next_seq(WriterId writer) const {
  return std::max(
             {held_.of(writer).highest(), changes_.added.of(writer).highest(), local_.given_up.of(writer).highest()}) +
         1;
}

RevisionId Transaction::next_id(const LayerKey& layer) {
  const WriterId writer = own_writer(layer, Track::edits);
  return {writer, next_seq(writer)};
}

void Transaction::judge_time(Revision& draft) {
  if (!doubts_time_) doubts_time_ = local_.sound_time && !sound_time();
  draft.doubted = *doubts_time_ && draft.origin != Origin::dated_file;
  const auto has_stamp_after = [&](Stamp time) {
    return std::any_of(draft.cells.begin(), draft.cells.end(),
                       [&](const CellWrite& write) { return write.stamp > time + clock_tolerance; });
  };
  if (const auto now = has_stamp_after(draft.time) ? sound_time() : std::nullopt)
    draft.vouched = draft.time <= *now + clock_tolerance && has_stamp_after(*now);
}

void Transaction::record(Slot& slot, Revision draft) {
  check_may_record(*catalogue_, slot.layer_, slot.feature_, draft);
  if (!is_sendable(slot.feature_, draft))
    fail(Errc::too_large, "the feature would have {} of values; the limit is {}",
         byte_size(text_sizes(slot.feature_, draft).afterwards), byte_size(limits::feature_text_bytes));
  const WriterId id = own_writer(slot.layer_, attachment_added_by(draft) ? Track::attachments : Track::edits);
  draft.writer = writer(id);
  if (!draft.writer)
    draft.writer = std::make_shared<const Writer>(Writer{id, slot.layer_, local_.node_name, local_.node});
  draft.seq = next_seq(id);
  draft.feature = slot.feature_.id;
  draft.sort_cells();
  const bool repeats = draft.vouched;
  if (!repeats) judge_time(draft);
  const Revision* only = &draft;
  merge_into(slot, {&only, 1});
  if (draft.origin != Origin::dated_file && !repeats) keep_latest(changes_.own_edit_time, draft.time);
}

std::size_t Transaction::apply(std::span<const Revision> revisions) {
  std::vector<const Revision*> fresh;
  for (const Revision& revision : revisions) {
    if (holds(revision.id())) continue;
    if (revision.feature != revisions[0].feature || revision.writer->layer != revisions[0].writer->layer)
      fail(Errc::invalid, "revisions of different features are listed as one");
    changes_.added.add(revision.id());
    fresh.push_back(&revision);
    if (revision.writer->node == local_.node && revision.origin == Origin::edit)
      keep_latest(changes_.namesake_edit_time, revision.time);
  }
  if (fresh.empty()) return 0;
  Slot slot = open(fresh[0]->writer->layer, fresh[0]->feature);
  merge_into(slot, fresh);
  return fresh.size();
}

void Transaction::append(Slot& slot, LayerTable& table, const Revision& revision) {
  Database& database = connection_.database();
  const Writer& from = *revision.writer;
  if (connection_.find_writer(from.id) == nullptr)
    run_sealed(database, "INSERT INTO xics_writers VALUES (?, ?, ?, ?, ?, ?, ?)",
               database.integer("SELECT max(key) FROM xics_writers") + 1, sql_process(from.id), sql_stream(from.id),
               table.key(), static_cast<std::int64_t>(from.node), from.node_name);
  const Connection::StoredWriter& stored = *connection_.find_writer(from.id);
  if (stored.table != &table) fail(Errc::invalid, "writer {} belongs to another layer", to_hex(from.id.process));

  for (const CellWrite& write : revision.cells) {
    if (table.column(write.name) != nullptr) continue;
    const Layer* definition = catalogue_->find(slot.layer_.id);
    const Field* field = definition != nullptr ? definition->field(write.name) : nullptr;
    table.add_column(write.name, field != nullptr ? kind_of(field->type) : write.value.kind());
  }
  body_.clear();
  RevisionEncoder{[&](ByteWriter& out, const std::string& name) { table.write_name(out, name); }}.write(body_,
                                                                                                        revision);
  const std::int64_t key = stored.revision_key(revision.seq);
  run_sealed(database, "INSERT INTO xics_revisions VALUES (?, ?, ?, ?, ?)", key, blob_view(revision.feature),
             slot.last_revision_, BlobView{body_.bytes()});
  slot.last_revision_ = key;
  if (slot.revisions_) slot.revisions_->push_back(revision);
  changes_.added.add(revision.id());
  if (from.id.track() == Track::attachments) register_files(revision);
}

void Transaction::register_files(const Revision& revision) {
  const auto attachment = attachment_added_by(revision);
  for (const Track track : {Track::thumbnails, Track::originals}) {
    const RevisionId id{revision.writer->id.on(track), revision.seq};
    std::optional<Blob> file;
    if (attachment) file = track == Track::originals ? attachment->original : attachment->thumbnail;
    if (file)
      run_sealed(connection_.database(), "INSERT INTO xics_files VALUES (?, ?, ?, ?, ?, ?)", sql_process(id.writer),
                 sql_stream(id.writer), static_cast<std::int64_t>(id.seq), BlobView{view_of(file->sha256)},
                 static_cast<std::int64_t>(file->size));
    // A file that does not exist counts as held, so that nobody waits for it.
    if (!file || blobs_.has(file->sha256)) changes_.added.add(id);
  }
}

void Transaction::merge_into(Slot& slot, std::span<const Revision* const> revisions) {
  LayerTable& table = table_for_writing(slot.layer_);
  const bool created = !slot.exists();
  std::optional<Geometry> old_geometry;
  if (slot.fid_ != 0 && slot.feature_.geometry() != nullptr) old_geometry = *slot.feature_.geometry();

  bool fast = true;
  for (const Revision* revision : revisions) fast = fast && try_fast_forward(slot.feature_, *revision);
  // Before anything is appended, since reading them may mend the feature.
  if (!fast) revisions_of(slot);
  for (const Revision* revision : revisions) append(slot, table, *revision);
  std::vector<Revision> restatements;
  if (!fast) {
    const Merge merge{revisions_of(slot)};
    if (const auto now = sound_time()) restatements = restatements_of_later_edits(merge, *now);
    slot.feature_ = merge.feature();
    list_conflicts(table, slot.feature_.id, !merge.conflicts().empty());
  }
  save(slot, table, old_geometry);
  note(slot, *revisions.back(), created);
  learn_if_definition(slot);
  restate(slot, std::move(restatements));
}

void Transaction::list_conflicts(const LayerTable& table, Uuid id, bool any) {
  connection_.database().run(
      any ? "REPLACE INTO xics_conflicts VALUES (?, ?)" : "DELETE FROM xics_conflicts WHERE layer = ? AND uuid = ?",
      table.key(), blob_view(id));
}

void Transaction::learn_if_definition(Slot& slot) {
  if (slot.layer_ != fleet_layer::definitions()) return;
  const std::vector<Revision>& revisions = revisions_of(slot);
  auto learnt = std::make_shared<Catalogue>(*catalogue_);
  learnt->learn(revisions);
  catalogue_ = std::move(learnt);
}

// Recording one finds again those that are still needed.
void Transaction::restate(Slot& slot, std::vector<Revision> drafts) {
  // One that could not be sent is left as the conflict that it is.
  std::erase_if(drafts, [&](const Revision& draft) { return !is_sendable(slot.feature_, draft); });
  if (!drafts.empty()) record(slot, std::move(drafts.front()));
}

void Transaction::save(Slot& slot, LayerTable& table, const std::optional<Geometry>& old_geometry) {
  const bool was_present = slot.fid_ != 0;
  if (slot.feature_.deleted()) {
    if (was_present) table.remove(slot.fid_);
    slot.fid_ = 0;
  } else {
    slot.fid_ = table.write(slot.fid_, slot.feature_);
    const Geometry* geometry = slot.feature_.geometry();
    if (geometry != nullptr && old_geometry != *geometry) {
      const Box box = geometry->bounds();
      totals_[table.key()].extent.extend(box);
      old_geometry ? table.reindex(slot.fid_, geometry) : table.index_new(slot.fid_, box);
    } else if (geometry == nullptr && old_geometry) {
      table.reindex(slot.fid_, nullptr);
    }
  }
  if (was_present != (slot.fid_ != 0)) totals_[table.key()].features += was_present ? -1 : 1;
  run_sealed(connection_.database(), "REPLACE INTO xics_features VALUES (?, ?, ?, ?, ?)", table.key(),
             blob_view(slot.feature_.id), slot.fid_, slot.last_revision_);
}

void Transaction::note(const Slot& slot, const Revision& latest, bool created) {
  Changes::InLayer& layer = changes_.layers[slot.layer_];
  if (++layer.count <= Changes::most_listed)
    layer.features.push_back({slot.feature_.id, created, slot.fid_ == 0, latest.author, latest.writer->node_name});
}

void Transaction::mark_blob_held(const Hash& sha256) { changes_.added.add(held_.lacking(ids_of_blob(sha256))); }

void Transaction::forget_receipts() {
  connection_.database().execute("DELETE FROM xics_nodes; DELETE FROM xics_receipts");
}

void Transaction::save_receipt(const Receipt& receipt, const Holdings& before) {
  Database& database = connection_.database();
  const auto node = static_cast<std::int64_t>(receipt.node);
  database
      .query("REPLACE INTO xics_nodes (node, name, hub, era, regressed, last_contact) VALUES (?, ?, ?, ?, ?, ?)", node,
             receipt.name, std::int64_t{receipt.hub ? 1 : 0}, static_cast<std::int64_t>(receipt.era),
             static_cast<std::int64_t>(receipt.standing))
      .bind_value(receipt.last_contact ? Value{*receipt.last_contact} : Value{})
      .step();
  for (std::size_t bucket = 0; bucket < Holdings::bucket_count; ++bucket) {
    if (receipt.holds.digest({bucket, 1}) == before.digest({bucket, 1})) continue;
    body_.clear();
    receipt.holds.bucket(bucket).write_to(body_);
    database.run("REPLACE INTO xics_receipts VALUES (?, ?, ?)", node, static_cast<std::int64_t>(bucket),
                 BlobView{body_.bytes()});
  }
}

void Transaction::set_meta(std::string_view name, std::string_view value) {
  connection_.database().run("REPLACE INTO xics_meta VALUES (?, ?)", name, value);
}

std::pair<Changes, std::shared_ptr<const Catalogue>> Transaction::finish() {
  Database& database = connection_.database();
  IdSet changed = changes_.added;
  changed.add(changes_.lost);
  for (const auto& [writer, seqs] : changed) {
    Ranges all = held_.of(writer);
    all.add(seqs);
    body_.clear();
    all.minus(changes_.lost.of(writer)).write_to(body_);
    run_sealed(database, "REPLACE INTO xics_holdings VALUES (?, ?, ?, ?)", sql_process(writer), sql_stream(writer),
               BlobView{body_.bytes()});
  }
  changes_.added.remove(changes_.lost);
  if (changes_.own_edit_time) set_meta(last_write_setting, std::to_string(*changes_.own_edit_time));
  for (const auto& [key, totals] : totals_) {
    connection_.table(key).flush_index();
    database.run("UPDATE xics_layers SET features = features + ? WHERE key = ?", totals.features, key);
    if (const Box& box = totals.extent; !box.empty())
      database.run(
          "UPDATE xics_layers SET west = min(ifnull(west, ?1), ?1), south = min(ifnull(south, ?2), ?2), "
          "east = max(ifnull(east, ?3), ?3), north = max(ifnull(north, ?4), ?4) WHERE key = ?5",
          box.west, box.south, box.east, box.north, key);
  }
  return {std::move(changes_), catalogue_};
}

}  // namespace xics
