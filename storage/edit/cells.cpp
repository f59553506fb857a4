#include "storage/edit/cells.hpp"

#include "storage/model/merge.hpp"

namespace xics {

std::vector<Version> standing_versions(Transaction& transaction, Slot& slot, std::string_view cell_name) {
  const Cell* current = slot.feature().find(cell_name);
  if (current == nullptr) return {};
  if (!current->contested) return {current->version()};
  return Merge{transaction.revisions_of(slot)}.versions(cell_name);
}

CellWrite replacing(std::string name, Value value, Stamp time, std::vector<Version> replaces) {
  for (const Version version : replaces) time = std::max(time, version.stamp + 1);
  return {std::move(name), std::move(value), time, false, std::move(replaces)};
}

Revision draft_replacing(Transaction& transaction, Slot& slot, const Actor& actor, Values values,
                         const std::function<Conflicts(std::string_view)>& conflicts_of) {
  Revision draft{.time = actor.now, .author = actor.author};
  for (auto& entry : values) {
    const std::string& name = entry.first;
    draft.cells.push_back(
        replacing(name, std::move(entry.second), actor.now, standing_versions(transaction, slot, name)));
    draft.cells.back().automatic = conflicts_of(name) == Conflicts::none;
  }
  return draft;
}

void write_cells(Transaction& transaction, Slot& slot, const Actor& actor, Values values, Conflicts conflicts) {
  Revision draft =
      draft_replacing(transaction, slot, actor, std::move(values), [&](std::string_view) { return conflicts; });
  if (!draft.cells.empty()) transaction.record(slot, std::move(draft));
}

}  // namespace xics
