#include "storage/edit/corrected_times.hpp"

#include <algorithm>

#include "storage/edit/slices.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

// A restatement has the time of the edit that it repeats. If another node made that, it is for that node to correct.
bool restates_another_node(const Revision& restated, const std::vector<Revision>& revisions) {
  if (!restated.vouched || restated.cells.size() != 1) return false;
  const CellWrite& again = restated.cells[0];
  return std::ranges::any_of(revisions, [&](const Revision& each) {
    const CellWrite* write = each.find(again.name);
    return write != nullptr && write->stamp < again.stamp && each.made(*write) == restated.time &&
           write->value.same_as(again.value) && each.writer->node != restated.writer->node;
  });
}

void correct_time(Transaction& transaction, RevisionId id, Stamp shift, Stamp now) {
  std::optional<Revision> copy;
  Ranges only;
  only.add({id.seq, id.seq});
  transaction.scan_revisions(id.writer, only, [&](Revision&& revision, bool) {
    copy = std::move(revision);
    return false;
  });
  if (!copy) return;
  Slot slot = transaction.open(copy->writer->layer, copy->feature);
  const std::vector<Revision>& revisions = transaction.revisions_of(slot);
  const auto corrects_it = [&](const Revision& other) {
    return other.vouched && other.time <= now && other.cells == copy->cells;
  };
  if (std::ranges::any_of(revisions, corrects_it) || restates_another_node(*copy, revisions)) return;
  copy->time = std::min(copy->time + shift, now);
  copy->vouched = true;
  copy->doubted = false;
  transaction.record(slot, std::move(*copy));
}

// Made between the setting back of a clock and its confirmation: their times are right, and their stamps are not.
IdSet unvouched_since_setting_back(Reader& reader, const IdSet& ids, Stamp now) {
  IdSet found;
  for (const auto& [writer, seqs] : ids)
    reader.scan_revisions(writer, seqs, [&](Revision&& revision, bool) {
      const auto is_ahead = [&](const CellWrite& write) { return write.stamp > now; };
      if (revision.doubted && revision.time <= now && std::ranges::any_of(revision.cells, is_ahead))
        found.add(revision.id());
      return true;
    });
  return found;
}

}  // namespace

FutureRevisions revisions_after(Reader& reader, const IdSet& ids, Stamp now) {
  FutureRevisions found;
  for (const auto& [writer, seqs] : ids.revisions())
    reader.scan_revisions(writer, seqs, [&](Revision&& revision, bool) {
      if (revision.origin == Origin::dated_file || revision.time <= now) return true;
      found.ids.add(revision.id());
      found.latest = std::max(found.latest, revision.time);
      return true;
    });
  return found;
}

void correct_times(Store& store, const IdSet& ids, Stamp shift, Stamp now) {
  std::vector<RevisionId> waiting;
  ids.for_each([&](RevisionId id) { waiting.push_back(id); });
  if (waiting.empty()) return;
  auto next = waiting.begin();
  write_in_slices(store, [&](Transaction& transaction) {
    correct_time(transaction, *next, shift, now);
    return ++next != waiting.end();
  });
}

void correct_own_times(Store& store, NodeId self, Stamp step, Stamp now) {
  FutureRevisions future;
  IdSet unvouched;
  {
    const IdSet held = store.holdings().ids({}).revisions();
    Snapshot snapshot = store.read();
    const IdSet own = held.where([&](WriterId id) {
      const auto writer = snapshot.writer(id);
      return writer && writer->node == self;
    });
    future = revisions_after(snapshot, own, now + clock_tolerance);
    if (step < 0) unvouched = unvouched_since_setting_back(snapshot, own, now + clock_tolerance);
  }
  correct_times(store, unvouched, 0, now);
  // Without the step, all that is known is that the last of them has been made by now.
  correct_times(store, future.ids, step < 0 ? step : now - future.latest, now);
}

}  // namespace xics
