#include "storage/edit/foreign.hpp"

#include <algorithm>

#include "storage/edit/automatic.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

// What the cell's latest file said, even if someone has edited it since.
const CellWrite* last_imported(const std::vector<Revision>& revisions, std::string_view name) {
  const CellWrite* latest = nullptr;
  for (const Revision& revision : revisions) {
    const CellWrite* write = revision.origin != Origin::edit ? revision.find(name) : nullptr;
    if (write != nullptr && (latest == nullptr || write->stamp > latest->stamp)) latest = write;
  }
  return latest;
}

// A file with its own stamp for the cell is taken as a peer's edit would be.
std::optional<CellWrite> stamped_write(Transaction& transaction, Slot& slot, ForeignFeature::Cell&& cell) {
  CellWrite write{std::move(cell.name), std::move(cell.value), *cell.stamp};
  const Cell* current = slot.feature().find(write.name);
  if (current == nullptr || write.stamp > current->stamp) return write;
  if (current->value.same_as(write.value) || holds_version(transaction.revisions_of(slot), write.name, write.version()))
    return std::nullopt;
  return write;
}

// Without one, only what the source itself has changed counts, so an old list does not undo a newer edit.
std::optional<CellWrite> unstamped_write(Transaction& transaction, Slot& slot, const ForeignFile& file,
                                         ForeignFeature::Cell&& cell) {
  CellWrite write{std::move(cell.name), std::move(cell.value), file.date.value_or(file.now)};
  const Cell* current = slot.feature().find(write.name);
  if (current == nullptr) {
    // An export shows a cell that was never set as null, or as false for the publish flag.
    const bool unset = write.value.is_null() || (write.name == cell::published && !write.value.same_as(true));
    return unset ? std::nullopt : std::optional{std::move(write)};
  }
  // A spreadsheet cannot tell empty text from none.
  if (current->value.same_as(write.value) || (write.value.is_null() && current->value.canonical().empty()))
    return std::nullopt;
  const std::vector<Revision>& revisions = transaction.revisions_of(slot);
  const CellWrite* before = last_imported(revisions, write.name);
  const bool says_nothing = write.value.canonical().empty();
  if (before != nullptr ? before->value.same_as(write.value) : says_nothing) return std::nullopt;
  if (file.date)
    return holds_version(revisions, write.name, write.version()) ? std::nullopt : std::optional{std::move(write)};
  // It wins, since it is being entered now. A person's value that it overrides stays listed as a conflict.
  write.stamp = std::max(write.stamp, current->stamp + 1);
  if (before != nullptr) {
    write.stamp = std::max(write.stamp, before->stamp + 1);
    write.replaces.push_back(before->version());
  }
  return write;
}

// A list that has caught up with someone's edit changes nothing, yet what it now says must be kept. Otherwise the next
// list, saying the same, would count as a change and undo a later edit.
void record_agreement(Transaction& transaction, Slot& slot, const ForeignFile& file, const ForeignFeature& row) {
  const std::vector<Revision>& revisions = transaction.revisions_of(slot);
  Revision draft{.time = file.now, .author = file.source, .origin = Origin::undated_file};
  for (const ForeignFeature::Cell& each : row.cells) {
    const Cell* current = slot.feature().find(each.name);
    if (each.stamp || current == nullptr || !current->value.same_as(each.value)) continue;
    const CellWrite* before = last_imported(revisions, each.name);
    if (before != nullptr ? before->value.same_as(each.value) : each.value.is_null()) continue;
    // The same version again, so that it wins and loses exactly as that edit does.
    draft.cells.push_back({each.name, current->value, current->stamp});
    if (before != nullptr) draft.cells.back().replaces.push_back(before->version());
  }
  if (!draft.cells.empty()) transaction.record(slot, std::move(draft));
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
                       ForeignFeature feature) {
  Slot slot = transaction.open(key, feature.id);
  const bool existed = slot.exists();
  if (existed) {
    std::erase_if(feature.cells, [&](const auto& each) { return is_own_echo(transaction, slot, each); });
    if (file.keyed && !file.date) record_agreement(transaction, slot, file, feature);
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
    auto write = each.stamp ? stamped_write(transaction, slot, std::move(each))
                            : unstamped_write(transaction, slot, file, std::move(each));
    if (!write) continue;
    const Field* field = has_automatic ? layer.field(write->name) : nullptr;
    write->automatic = (field != nullptr && field->automatic != Automatic::no) ||
                       write->name.starts_with(cell::acknowledgement_prefix);
    if (write->name == cell::deleted && !write->value.is_null()) draft.seen = seen;
    if (write->name.starts_with(cell::attachment_prefix)) {
      attachments.push_back(std::move(*write));
      continue;
    }
    draft.time = std::max(draft.time, write->stamp);
    draft.cells.push_back(std::move(*write));
  }
  if (draft.cells.empty() && !existed) {
    draft.time = file.date.value_or(file.now);
    draft.cells.push_back({std::string{cell::geometry}, {}, draft.time});
  }
  if (draft.cells.empty() && attachments.empty()) return Imported::unchanged;

  if (has_automatic && !draft.cells.empty()) fill_automatic_fields(transaction, slot, layer, draft);
  record_foreign(transaction, slot, std::move(draft));
  for (CellWrite& write : attachments)
    record_foreign(transaction, slot, {.time = write.stamp, .author = file.source, .origin = origin, .cells = {write}});
  return existed ? Imported::updated : Imported::created;
}

}  // namespace xics
