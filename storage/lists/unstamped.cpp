#include "storage/lists/unstamped.hpp"

#include <algorithm>

namespace xics {
namespace {

template <typename Counts>
Series::Word latest_word(const std::vector<Revision>& revisions, std::string_view name, Counts counts) {
  Series::Word latest;
  for (const Revision& revision : revisions) {
    const CellWrite* write = revision.origin != Origin::edit ? revision.find(name) : nullptr;
    if (write != nullptr && (!latest || write->stamp > latest.write->stamp) && counts(revision.id()))
      latest = {&revision, write};
  }
  return latest;
}

}  // namespace

// What this source last said, even if someone has edited it since. A box of release 0.1.0 keeps no account of lists,
// so a later file of theirs counts too.
UnstampedRow::Word UnstampedRow::own_word(std::string_view name) {
  const std::vector<Revision>& revisions = transaction_.revisions_of(slot_);
  if (file_.series == nullptr) return any_word(name);
  const Word listed = file_.series->word(revisions, name);
  const Word unlisted =
      latest_word(revisions, name, [&](RevisionId id) { return !file_.series->is_accounted_for(id); });
  return unlisted && (!listed || unlisted.write->stamp > listed.write->stamp) ? unlisted : listed;
}

UnstampedRow::Word UnstampedRow::any_word(std::string_view name) {
  return latest_word(transaction_.revisions_of(slot_), name, [](RevisionId) { return true; });
}

bool UnstampedRow::is_overlapping(RevisionId id) const {
  return file_.overlapping != nullptr && file_.overlapping->contains(id);
}

bool UnstampedRow::is_listed(RevisionId id) const {
  return file_.series != nullptr && (file_.series->has(id) || is_overlapping(id));
}

// For a value that is not the one shown. A person's value gives way only to what no list of the source said last.
bool UnstampedRow::is_news(const CellWrite& write, const Cell& current) {
  const std::vector<Revision>& revisions = transaction_.revisions_of(slot_);
  const Word own = own_word(write.name);
  const Word before = own ? own : any_word(write.name);
  if (!before) return !write.value.canonical().empty();
  const Word other = latest_word(revisions, write.name, [&](RevisionId id) { return is_overlapping(id); });
  if (other && other.write->stamp >= before.write->stamp) {
    const bool is_a_persons = std::ranges::any_of(revisions, [&](const Revision& each) {
      const CellWrite* edit = each.origin == Origin::edit ? each.find(write.name) : nullptr;
      return edit != nullptr && edit->version() == current.version();
    });
    if (other.write->version() == current.version() && !is_a_persons) return true;
    if (other.write->value.same_as(write.value)) return false;
  }
  return !before.write->value.same_as(write.value);
}

// Of a restatement, it is the revision that was restated.
const Revision* UnstampedRow::writer_of(const Cell& current) {
  const std::vector<Revision>& revisions = transaction_.revisions_of(slot_);
  for (const Revision& revision : revisions)
    if (const CellWrite* write = revision.find(current.name);
        write != nullptr && write->stamp == current.stamp && write->value == current.value)
      return revision.vouched ? Merge{revisions}.heads().at(current.name)[0].revision : &revision;
  return nullptr;
}

bool UnstampedRow::was_reset(const Cell& current) {
  const Revision* writer =
      file_.resets != nullptr && file_.resets->any() && !file_.older ? writer_of(current) : nullptr;
  return writer != nullptr && file_.resets->has(*writer);
}

void UnstampedRow::bring_back(const Layer& layer, ForeignFeature& row, ForeignFindings* findings) {
  const auto keeps_its_state = [](const ForeignFeature::Cell& each) {
    return each.stamp || (each.name == cell::deleted && !each.value.is_null());
  };
  if (std::ranges::any_of(row.cells, keeps_its_state)) return;
  const Cell& deletion = *slot_.feature().find(cell::deleted);
  const Revision* remover = writer_of(deletion);
  starts_anew_ = was_reset(deletion);
  returns_ = starts_anew_ || (remover != nullptr && !file_.older && is_listed(remover->id()));
  if (!returns_) {
    if (findings != nullptr && remover != nullptr && remover->origin == Origin::edit && findings->deleted++ == 0)
      findings->first_deleted = row.id;
    return;
  }
  // What units entered during the last incident is no part of this one.
  for (const Cell& each : slot_.feature().cells) {
    const bool is_given = std::ranges::count(row.cells, each.name, &ForeignFeature::Cell::name) > 0;
    if (!is_given && (each.name == cell::deleted || (starts_anew_ && is_revertible(layer, each.name))))
      row.cells.push_back({each.name, {}});
  }
}

// A list that has caught up with someone's edit changes nothing, yet what it now says must be kept. Otherwise the next
// list, saying the same, would count as a change and undo a later edit.
void UnstampedRow::record_agreement(const ForeignFeature& row, ForeignFindings* findings) {
  Revision draft{.time = file_.now, .author = file_.source, .origin = Origin::undated_file};
  for (const ForeignFeature::Cell& each : row.cells) {
    const Cell* current = slot_.feature().find(each.name);
    if (each.stamp || current == nullptr) continue;
    const Word own = own_word(each.name);
    const Word before = own ? own : any_word(each.name);
    const bool said_before = before ? before.write->value.same_as(each.value) : each.value.is_null();
    if (said_before && before && file_.series != nullptr && findings != nullptr &&
        !file_.series->has(before.revision->id()))
      findings->adopted.add(before.revision->id());
    const bool is_only_stale = before && !own && file_.series->has(before.revision->id());
    if ((said_before && !is_only_stale) || !current->value.same_as(each.value) || cell::is_list_item(each.name))
      continue;
    // The same version again, so that it wins and loses exactly as that edit does.
    draft.cells.push_back({each.name, current->value, current->stamp});
    if (before) draft.cells.back().replaces.push_back(before.write->version());
  }
  if (!draft.cells.empty()) transaction_.record(slot_, std::move(draft));
}

void UnstampedRow::prepare(const Layer& layer, ForeignFeature& row, ForeignFindings* findings) {
  if (slot_.feature().deleted()) bring_back(layer, row, findings);
  if (file_.series != nullptr ? !file_.older : file_.keyed && !file_.date) record_agreement(row, findings);
}

// A dated file is stamped with its date, but that cannot beat its source's earlier word if that was stamped later.
bool UnstampedRow::must_outrank(const Revision& revision, const CellWrite& write) const {
  if (!file_.date) return true;
  const bool follows = is_listed(revision.id()) && !file_.older;
  if (revision.origin == Origin::undated_file) return follows;
  if (revision.author != file_.source) return false;
  const auto now = revision.time > *file_.date ? transaction_.sound_time() : std::nullopt;
  return now ? revision.time > *now + day_ms : revision.time <= *file_.date && (write.stamp > revision.time || follows);
}

void UnstampedRow::replace_earlier_lists(CellWrite& write) {
  const auto replace = [&](Version version) {
    write.stamp = std::max(write.stamp, version.stamp + 1);
    if (std::ranges::count(write.replaces, version) == 0) write.replaces.push_back(version);
  };
  const Word own = own_word(write.name);
  if (const Word before = own ? own : any_word(write.name); before && must_outrank(*before.revision, *before.write))
    replace(before.write->version());
  if (file_.series == nullptr || file_.older) return;
  const Cell& current = *slot_.feature().find(write.name);
  if (!current.contested && std::ranges::count(write.replaces, current.version()) > 0) return;
  const Merge merge{transaction_.revisions_of(slot_)};
  for (const Merge::Head& head : merge.heads().at(write.name))
    if (head.revision->origin != Origin::edit && is_listed(head.revision->id()) &&
        must_outrank(*head.revision, *head.write))
      replace(head.names[0]);
}

std::optional<CellWrite> UnstampedRow::write_of(ForeignFeature::Cell&& cell) {
  CellWrite write{std::move(cell.name), std::move(cell.value), file_.date.value_or(file_.now)};
  const Cell* current = slot_.feature().find(write.name);
  if (current == nullptr) {
    // An export shows a cell that was never set as null, or as false for the publish flag.
    const bool unset = write.value.is_null() || (write.name == cell::published && !write.value.same_as(true));
    return unset ? std::nullopt : std::optional{std::move(write)};
  }
  // A spreadsheet cannot tell empty text from none.
  if (current->value.same_as(write.value) || (write.value.is_null() && current->value.canonical().empty()))
    return std::nullopt;
  if (starts_anew_ || (returns_ && write.name == cell::deleted) || was_reset(*current))
    return replacing(current->name, std::move(write.value), file_.now,
                     standing_versions(transaction_, slot_, current->name));

  if (!is_news(write, *current) || (file_.older && !file_.date)) return std::nullopt;
  // Without a date it wins, since it is being entered now. A person's value that it overrides stays listed as a
  // conflict.
  if (!file_.date) write.stamp = std::max(write.stamp, current->stamp + 1);
  replace_earlier_lists(write);
  return holds_version(transaction_.revisions_of(slot_), write.name, write.version()) ? std::nullopt
                                                                                      : std::optional{std::move(write)};
}

}  // namespace xics
