#include "storage/lists/newest.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "storage/base/error.hpp"
#include "storage/edit/slices.hpp"
#include "storage/lists/places.hpp"

namespace xics {
namespace {

bool speaks_of(const ListImport& list, Uuid feature, std::string_view cell_name) {
  return list.absent && !std::ranges::binary_search(*list.absent, feature) &&
         std::ranges::count(list.cells, cell_name) > 0;
}

// The writes of the same value, as other imports gave it, that a person has replaced.
std::vector<Series::Word> overruled_copies(const Series& series, const Merge::Head& head,
                                           const std::vector<Revision>& revisions) {
  if (head.revision->origin == Origin::edit || !series.has(head.revision->id())) return {};
  const std::string& name = head.write->name;
  const auto is_replaced = [&](Version version) {
    return std::ranges::any_of(revisions, [&](const Revision& edit) {
      const CellWrite* write = edit.origin == Origin::edit && !edit.vouched ? edit.find(name) : nullptr;
      return write != nullptr && std::ranges::count(write->replaces, version) > 0;
    });
  };
  std::vector<Series::Word> copies;
  for (const Revision& revision : revisions)
    if (const CellWrite* write = revision.find(name); write != nullptr && write->value.same_as(head.write->value))
      copies.push_back({&revision, write});
  // What the person replaced may have been a restatement, which has the time of the write that it repeats.
  std::set<Stamp> replaced_times;
  for (const Series::Word& copy : copies)
    if (is_replaced(copy.write->version())) replaced_times.insert(copy.revision->made(*copy.write));
  std::erase_if(copies,
                [&](const Series::Word& copy) { return !replaced_times.contains(copy.revision->made(*copy.write)); });
  return copies;
}

// A box that missed a list takes for news what the next one only repeats. That must not undo a person's correction.
bool was_overruled(const Series& series, const Merge::Head& head, bool is_behind_an_edit,
                   const std::vector<Revision>& revisions) {
  return std::ranges::any_of(overruled_copies(series, head, revisions), [&](const Series::Word& copy) {
    return is_behind_an_edit || series.only_repeats(copy, {head.revision, head.write}, revisions);
  });
}

// Two towns' lists that name no source may have been imported apart. Their conflicts must stay for someone to see.
bool mixes_two_places(const Series& series, const Layer& layer, const Merge& merge,
                      const std::vector<Revision>& revisions) {
  Feature listed;
  ForeignFeature other;
  for (const auto& [name, heads] : merge.heads()) {
    if (const Series::Word word = series.word(revisions, name)) listed.set({word.write->name, word.write->value});
    const auto stale =
        std::ranges::find_if(heads, [&](const Merge::Head& head) { return series.is_stale(head, revisions); });
    if (stale != heads.end()) other.cells.push_back({stale->write->name, stale->write->value});
  }
  return PlaceJudge{layer}.judge(other, listed, [] { return std::vector<Revision>{}; }) ==
         PlaceJudge::Verdict::different;
}

// For a row that an older list removed, and that the newest has.
std::optional<Revision> return_of(const Series& series, const Merge& merge, const std::vector<Revision>& revisions) {
  const auto deletion = merge.heads().find(cell::deleted);
  const auto& absent = series.newest()->absent;
  if (deletion == merge.heads().end() || !absent || series.word(revisions, cell::deleted)) return std::nullopt;
  const Merge::Head& shown = deletion->second[0];
  if (shown.write->value.is_null() || std::ranges::binary_search(*absent, shown.revision->feature) ||
      !std::ranges::all_of(deletion->second,
                           [&](const Merge::Head& head) { return series.is_stale(head, revisions); }) ||
      std::ranges::none_of(revisions, [&](const Revision& each) { return series.lineage().contains(each.id()); }))
    return std::nullopt;
  return Revision{.time = shown.made,
                  .author = shown.revision->author,
                  .cells = {replacing(shown.write->name, {}, shown.write->stamp, merge.versions(cell::deleted))},
                  .vouched = true};
}

std::optional<Revision> next_restatement(const Series& series, const Layer& layer,
                                         const std::vector<Revision>& revisions) {
  if (std::ranges::none_of(revisions, [&](const Revision& each) { return series.stale().contains(each.id()); }))
    return std::nullopt;
  const Merge merge{revisions};
  if (mixes_two_places(series, layer, merge, revisions)) return std::nullopt;
  for (const auto& [name, heads] : merge.heads()) {
    const Series::Word word = series.word(revisions, name);
    if (!word || cell::is_list_item(name)) continue;
    std::vector<const Merge::Head*> stale;
    const Merge::Head* sound = nullptr;
    for (const Merge::Head& head : heads)
      if (series.is_stale(head, revisions) ||
          was_overruled(series, head, sound != nullptr && sound->revision->origin == Origin::edit, revisions))
        stale.push_back(&head);
      else if (sound == nullptr)
        sound = &head;
    if (sound == nullptr && !word.write->automatic && !speaks_of(*series.newest(), word.revision->feature, name))
      continue;
    const Series::Word right = sound != nullptr ? Series::Word{sound->revision, sound->write} : word;
    if (std::ranges::all_of(stale,
                            [&](const Merge::Head* head) { return head->write->value.same_as(right.write->value); }))
      continue;
    Revision draft = restatement(*right.revision, *right.write,
                                 sound != nullptr ? sound->made : word.revision->made(*word.write), heads);
    for (const Merge::Head* head : stale) draft.cells[0].replaces.push_back(head->names[0]);
    return draft;
  }
  return return_of(series, merge, revisions);
}

void restate_all(Transaction& transaction, const LayerKey& layer, Uuid id, const Series& series) {
  Slot slot = transaction.open(layer, id);
  const Layer definition = transaction.catalogue().get_or_bare(layer.id);
  try {
    // Each cell needs one at most.
    for (std::size_t left = slot.feature().cells.size(); left > 0; --left) {
      auto draft = next_restatement(series, definition, transaction.revisions_of(slot));
      if (!draft) return;
      transaction.record(slot, std::move(*draft));
    }
  } catch (const Error& error) {
    // One that could not be sent is left as it is.
    if (error.code() != Errc::too_large) throw;
  }
}

}  // namespace

void NewestLists::load(Reader& reader) {
  const std::uint64_t count = reader.summary(fleet_layer::lists()).features;
  if (count == import_count_) return;
  std::map<LayerKey, std::vector<ListImport>> by_layer;
  std::map<std::pair<LayerKey, std::string>, std::size_t> sizes;
  for (ListImport& each : list_imports(reader)) {
    ++sizes[{each.layer, each.series}];
    by_layer[each.layer].push_back(std::move(each));
  }
  auto before = std::exchange(watched_, {});
  for (const auto& [key, size] : sizes) {
    if (size < 2) continue;
    Watched watched{key.first, Series{by_layer[key.first], key.second}};
    if (watched.series.stale().empty()) continue;
    // A list that follows the one that was newest has replaced whatever stale values it changed.
    const auto known = before.find(key);
    if (known != before.end() && known->second.series.lineage().minus(watched.series.lineage()).empty())
      watched.examined = std::move(known->second.examined);
    watched_.emplace(key, std::move(watched));
  }
  import_count_ = count;
}

void NewestLists::show(Watched& watched, const IdSet& arrived) {
  const Series& series = watched.series;
  IdSet due = series.stale().minus(watched.examined);
  std::set<Uuid> features;
  {
    Snapshot snapshot = store_.read();
    const Layer definition = snapshot.catalogue().get_or_bare(watched.layer.id);
    due.add(arrived);
    for (const auto& [id, seqs] : due) {
      const auto writer = id.is_file() ? nullptr : snapshot.writer(id);
      if (!writer || writer->layer != watched.layer) continue;
      snapshot.scan_revisions(id, seqs, [&](Revision&& revision, bool only) {
        if (!only) features.insert(revision.feature);
        return true;
      });
    }
    std::erase_if(features, [&](Uuid id) {
      return !next_restatement(series, definition, snapshot.revisions(watched.layer, id));
    });
  }
  if (!features.empty())
    write_in_slices(store_, [&](Transaction& transaction) {
      restate_all(transaction, watched.layer, features.extract(features.begin()).value(), series);
      return !features.empty();
    });
  watched.examined = series.stale();
}

void NewestLists::show() {
  const std::lock_guard lock{mutex_};
  const Holdings held = store_.holdings();
  {
    Snapshot snapshot = store_.read();
    load(snapshot);
  }
  // After a start, the stale revisions lead to every feature that matters.
  const IdSet arrived = watched_.empty() || seen_.writer_count({}) == 0 ? IdSet{} : held.minus(seen_);
  for (auto& entry : watched_) {
    Watched& watched = entry.second;
    if (watched.series.is_whole_in(held))
      show(watched, arrived);
    else
      watched.examined = {};
  }
  seen_ = held;
}

}  // namespace xics
