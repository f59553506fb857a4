#include "storage/incidents/reversion.hpp"

#include <algorithm>

#include "storage/edit/automatic.hpp"
#include "storage/edit/entry.hpp"

namespace xics {

bool is_revertible(const Layer& layer, std::string_view name) {
  if (cell::is_list_item(name)) return name.starts_with(cell::attachment_prefix);
  const Field* field = layer.field(name);
  return name != cell::deleted && (field == nullptr || (!field->kept && field->automatic == Automatic::no));
}

std::optional<Reversion> reversion_to(const Feature& earlier, const Feature& current, const LayerKey& key,
                                      const Layer& layer, const std::function<bool(const Cell&)>& may_change) {
  const bool was_there = !earlier.cells.empty() && !earlier.deleted();
  const Cell* deletion = current.find(cell::deleted);
  if (was_there == current.deleted() && deletion != nullptr && !may_change(*deletion)) return std::nullopt;
  if (!was_there) {
    if (current.deleted() || std::ranges::none_of(current.cells, may_change)) return std::nullopt;
    return Reversion{key, current, Reversion::Action::remove};
  }
  Values values;
  for (const Cell& each : current.cells) {
    const Value& before = earlier.value(each.name);
    const bool same =
        each.name == cell::published ? earlier.published() == current.published() : before.same_as(each.value);
    if (!same && is_revertible(layer, each.name) && may_change(each)) values.emplace_back(each.name, before);
  }
  if (values.empty() && !current.deleted()) return std::nullopt;
  return Reversion{key, current, current.deleted() ? Reversion::Action::restore : Reversion::Action::revert,
                   std::move(values)};
}

void write_reversion(Transaction& transaction, const Reversion& reversion, const Actor& actor) {
  const Edit edit{reversion.layer, reversion.current.id, actor};
  if (reversion.action == Reversion::Action::remove) {
    delete_feature(transaction, edit);
    return;
  }
  if (reversion.action == Reversion::Action::restore) undelete_feature(transaction, edit);
  Slot slot = transaction.open(reversion.layer, reversion.current.id);
  Revision draft{.time = actor.now, .author = actor.author};
  for (const auto& [name, value] : reversion.values) {
    if (cell::is_list_item(name))
      write_cells(transaction, slot, actor, {{name, value}});
    else
      draft.cells.push_back(replacing(name, value, actor.now, standing_versions(transaction, slot, name)));
  }
  if (draft.cells.empty()) return;
  if (const Layer* layer = transaction.catalogue().find(reversion.layer.id))
    fill_automatic_fields(transaction, slot, *layer, draft);
  transaction.record(slot, std::move(draft));
}

}  // namespace xics
