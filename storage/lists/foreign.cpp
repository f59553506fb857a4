#include "storage/lists/foreign.hpp"

#include <algorithm>

#include "storage/edit/automatic.hpp"
#include "storage/lists/unstamped.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

// A file with its own stamp for the cell is taken as a peer's edit would be.
std::optional<CellWrite> stamped_write(Transaction& transaction, Slot& slot, ForeignFeature::Cell&& cell) {
  CellWrite write{std::move(cell.name), std::move(cell.value), *cell.stamp};
  const Cell* current = slot.feature().find(write.name);
  if (current == nullptr || write.stamp > current->stamp) return write;
  if (current->value.same_as(write.value) || holds_version(transaction.revisions_of(slot), write.name, write.version()))
    return std::nullopt;
  return write;
}

// The outbox turns unpublishing into a deletion, and a photo into a copy without EXIF. The other side may send either
// back, with the stamp that it was made from.
bool is_own_echo(Transaction& transaction, Slot& slot, const ForeignFeature::Cell& given) {
  const auto photo = Attachment::from_cell(given.name, given.value);
  if (!given.stamp || !slot.exists() || (given.name != cell::deleted && !photo)) return false;
  // Publishing outranks a deletion that it had not seen, and has already undone it on the other side.
  if (!photo && given.value.is_null() && slot.feature().deleted() &&
      slot.feature().find(cell::deleted)->stamp < *given.stamp)
    return false;
  for (const Revision& revision : transaction.revisions_of(slot))
    for (const CellWrite& held : revision.cells) {
      if (held.stamp != *given.stamp) continue;
      const auto original = photo ? Attachment::from_cell(held.name, held.value) : std::nullopt;
      if (photo ? original && original->name == photo->name : held.name == cell::published) return true;
    }
  return false;
}

// A foreign deletion saw what its own row says, and what earlier files had said.
std::vector<Version> seen_by_foreign_deletion(Transaction& transaction, Slot& slot, const ForeignFeature& row,
                                              const ForeignFile& file) {
  std::vector<Version> seen;
  for (const ForeignFeature::Cell& each : row.cells) {
    seen.push_back(Version::of(each.name, each.value, each.stamp.value_or(file.date.value_or(file.now))));
    if (const Cell* current = slot.feature().find(each.name); current != nullptr && current->value.same_as(each.value))
      seen.push_back(current->version());
  }
  for (const Revision& revision : transaction.revisions_of(slot))
    if (revision.origin != Origin::edit && revision.author == file.source)
      for (const CellWrite& write : revision.cells) seen.push_back(write.version());
  std::sort(seen.begin(), seen.end());
  seen.erase(std::unique(seen.begin(), seen.end()), seen.end());
  return seen;
}

void record_foreign(Transaction& transaction, Slot& slot, Revision draft) {
  if (!draft.cells.empty()) transaction.record(slot, std::move(draft));
}

}  // namespace

Imported merge_foreign(Transaction& transaction, const LayerKey& key, const Layer& layer, const ForeignFile& file,
                       ForeignFeature feature, ForeignFindings* findings) {
  Slot slot = transaction.open(key, feature.id);
  const bool existed = slot.exists();
  UnstampedRow row{transaction, slot, file};
  if (existed) {
    std::erase_if(feature.cells, [&](const auto& each) { return is_own_echo(transaction, slot, each); });
    row.prepare(layer, feature, findings);
  }
  const bool has_automatic = std::any_of(layer.fields.begin(), layer.fields.end(),
                                         [](const Field& field) { return field.automatic != Automatic::no; });
  bool dated = file.date.has_value();
  std::vector<Version> seen;
  for (const ForeignFeature::Cell& each : feature.cells) {
    dated = dated || each.stamp.has_value();
    if (each.name == cell::deleted && !each.value.is_null())
      seen = seen_by_foreign_deletion(transaction, slot, feature, file);
  }

  const Origin origin = dated ? Origin::dated_file : Origin::undated_file;
  Revision draft{.time = earliest_stamp, .author = file.source, .origin = origin};
  draft.cells.reserve(feature.cells.size());
  std::vector<CellWrite> attachments;
  for (ForeignFeature::Cell& each : feature.cells) {
    const Stamp time = each.stamp.value_or(file.date.value_or(file.now));
    auto write = each.stamp ? stamped_write(transaction, slot, std::move(each)) : row.write_of(std::move(each));
    if (!write) continue;
    const Field* field = has_automatic ? layer.field(write->name) : nullptr;
    write->automatic = (field != nullptr && field->automatic != Automatic::no) ||
                       write->name.starts_with(cell::acknowledgement_prefix);
    if (write->name == cell::deleted && !write->value.is_null()) draft.seen = seen;
    if (write->name.starts_with(cell::attachment_prefix)) {
      attachments.push_back(std::move(*write));
      continue;
    }
    draft.time = std::max(draft.time, time);
    draft.cells.push_back(std::move(*write));
  }
  if (draft.cells.empty() && !existed) {
    draft.time = file.date.value_or(file.now);
    draft.cells.push_back({std::string{cell::geometry}, {}, draft.time});
  }
  if (draft.cells.empty() && attachments.empty()) return Imported::unchanged;

  if (!draft.cells.empty()) fill_automatic_fields(transaction, slot, layer, draft);
  record_foreign(transaction, slot, std::move(draft));
  for (CellWrite& write : attachments)
    record_foreign(transaction, slot, {.time = write.stamp, .author = file.source, .origin = origin, .cells = {write}});
  return existed && !row.returns() ? Imported::updated : Imported::created;
}

}  // namespace xics
