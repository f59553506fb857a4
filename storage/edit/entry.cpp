#include "storage/edit/entry.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"
#include "storage/edit/automatic.hpp"
#include "storage/edit/field_reports.hpp"
#include "storage/edit/guessed_places.hpp"
#include "storage/model/merge.hpp"

namespace xics {
namespace {

[[noreturn]] void refuse_field(Errc code, const std::string& field, std::string_view cause) {
  throw Error{code, fmt::format("{} {}", field, cause), field};
}

bool is_blank(const Value& value) {
  return value.is_null() || (value.text() != nullptr && trimmed(*value.text()).empty());
}

// A value that the feature already has passes as it is, even if it came from a file that our definition would refuse.
void check_value(const Layer& layer, const Feature& feature, const Edit& edit, const std::string& name, Value& value) {
  if (name == cell::geometry) return;
  if (name == cell::published) {
    if (value.flag() == nullptr && !value.is_null()) refuse_field(Errc::invalid, name, "must be true or false");
    const bool publish = value.same_as(true);
    if (publish != feature.published() && !edit.may_publish)
      refuse_field(Errc::forbidden, name, "can be changed only by an account with the right to publish");
    value = publish == feature.published() ? feature.value(name) : Value{publish};
    return;
  }
  const Field* field = layer.field(name);
  if (cell::is_field(name) && (field != nullptr || feature.find(name) != nullptr) && value == feature.value(name))
    return;
  if (field == nullptr) {
    std::vector<std::string> names;
    for (const Field& each : layer.fields) names.push_back(each.name);
    throw Error{
        Errc::invalid,
        fmt::format("the layer {} has no field {}; its fields are {}", layer.id, shown(name), joined(names, ", ")),
        name};
  }
  value = entered_value(*field, std::move(value));
  if (field->required && is_blank(value)) refuse_field(Errc::invalid, name, "is required, so it cannot be empty");
}

void check_values(const Layer& layer, const Feature& feature, Edit& edit) {
  std::erase_if(edit.values, [&](const auto& entry) {
    const Field* field = layer.field(entry.first);
    return field != nullptr && field->automatic != Automatic::no;
  });
  for (auto& [name, value] : edit.values) check_value(layer, feature, edit, name, value);
}

bool gives(const Values& values, std::string_view name) {
  return std::any_of(values.begin(), values.end(), [&](const auto& entry) { return entry.first == name; });
}

bool gives_guess(const Values& values) {
  const auto is_set = [&](std::string_view name) {
    return std::ranges::any_of(values,
                               [&](const auto& entry) { return entry.first == name && !is_blank(entry.second); });
  };
  return is_set(cell::geometry) && is_set(guess_field);
}

// No layer has the field for a guess until the first one is made.
const Layer& layer_ready_for(Transaction& transaction, const Edit& edit) {
  if (gives_guess(edit.values) && transaction.catalogue().get(edit.layer.id).field(guess_field) == nullptr)
    make_room_for_guesses(transaction, edit.actor, edit.layer.id);
  return transaction.catalogue().get(edit.layer.id);
}

bool is_possible(Version version) { return version.stamp >= earliest_stamp && version.stamp < latest_stamp - day_ms; }

// Whatever a client names as its base, it can replace only versions that exist, so it cannot push a stamp ahead. Only a
// carried edit is believed about versions that are not here.
std::vector<Version> versions_seen(Transaction& transaction, Slot& slot, const Edit& edit, const std::string& name) {
  std::vector<Version> standing = standing_versions(transaction, slot, name);
  if (!edit.base) return standing;
  const auto given = edit.base->find(name);
  if (given == edit.base->end()) return {};
  std::vector<Version> seen = given->second;
  std::erase_if(seen, [&](Version version) {
    if (edit.carried) return !is_possible(version);
    return std::find(standing.begin(), standing.end(), version) == standing.end() &&
           !holds_version(transaction.revisions_of(slot), name, version);
  });
  return seen;
}

// False for a write that would leave everything as it is, and for one that was sent before.
bool is_news(Transaction& transaction, Slot& slot, const CellWrite& write) {
  const Cell* current = slot.feature().find(write.name);
  const auto is_held = [&](Version version) {
    return (current != nullptr && version == current->version()) ||
           holds_version(transaction.revisions_of(slot), write.name, version);
  };
  // It overrules a value that is still on its way here, even if it changes nothing now.
  if (!std::ranges::all_of(write.replaces, is_held)) return !is_held(write.version());
  if (current == nullptr) return !write.value.is_null();
  if (!current->contested && current->value.same_as(write.value)) return false;
  return write.stamp > current->stamp || !holds_version(transaction.revisions_of(slot), write.name, write.version());
}

Feature write_edit(Transaction& transaction, Slot& slot, const Layer& layer, Edit edit) {
  Revision draft{.time = edit.actor.now, .author = edit.actor.author};
  // Moving from one guess to another restates the mark, which a move would otherwise clear.
  const bool is_guess = gives_guess(edit.values);
  std::optional<CellWrite> same_mark;
  for (auto& entry : edit.values) {
    const std::string& name = entry.first;
    CellWrite write =
        replacing(name, std::move(entry.second), edit.stamp(), versions_seen(transaction, slot, edit, name));
    if (is_news(transaction, slot, write))
      draft.cells.push_back(std::move(write));
    else if (is_guess && name == guess_field)
      same_mark = std::move(write);
  }
  if (same_mark && draft.find(cell::geometry) != nullptr) draft.cells.push_back(std::move(*same_mark));
  // A feature with nothing in it still needs one cell to exist by.
  const bool creates = !slot.exists() && !(edit.carried && edit.base);
  if (draft.cells.empty() && creates) draft.cells.push_back({std::string{cell::geometry}, {}, draft.time});
  if (draft.cells.empty()) return slot.feature();
  fill_automatic_fields(transaction, slot, layer, draft);
  // The feature has its number already, from the box where it was created.
  if (!creates && !slot.exists())
    std::erase_if(draft.cells, [&](const CellWrite& write) {
      return write.automatic && layer.field(write.name)->automatic == Automatic::serial;
    });
  transaction.record(slot, std::move(draft));
  return slot.feature();
}

bool repeats_creation(const std::vector<Revision>& revisions, const Values& values) {
  return std::any_of(revisions.begin(), revisions.end(), [&](const Revision& revision) {
    const bool sets_these = std::all_of(values.begin(), values.end(), [&](const auto& entry) {
      const CellWrite* write = revision.find(entry.first);
      return write != nullptr ? write->value.same_as(entry.second) : entry.second.is_null();
    });
    return sets_these && std::all_of(revision.cells.begin(), revision.cells.end(), [&](const CellWrite& write) {
             return write.automatic || write.value.is_null() || gives(values, write.name);
           });
  });
}

Slot open_known(Transaction& transaction, const Edit& edit) {
  Slot slot = transaction.open(edit.layer, edit.feature);
  if (!slot.exists() && !(edit.carried && may_precede_feature(edit.layer)))
    no_such_feature(edit.layer, edit.feature, false);
  return slot;
}

Feature write_deletion(Transaction& transaction, Slot& slot, const Edit& edit, Value value, std::vector<Version> seen) {
  const std::string name{cell::deleted};
  Revision draft{.time = edit.actor.now, .author = edit.actor.author, .seen = std::move(seen)};
  draft.cells.push_back(replacing(name, std::move(value), edit.stamp(), versions_seen(transaction, slot, edit, name)));
  if (!holds_version(transaction.revisions_of(slot), name, draft.cells[0].version()))
    transaction.record(slot, std::move(draft));
  return slot.feature();
}

}  // namespace

void no_such_feature(const LayerKey& layer, Uuid id, bool deleted) {
  if (deleted) fail(Errc::not_found, "the feature {} of {} has been deleted", id.text(), layer.id);
  fail(Errc::not_found, "the {} layer {} has no feature {}", name_of(layer.mode), layer.id, id.text());
}

// Half an alert or half a message would sound or show with no words.
bool may_precede_feature(const LayerKey& layer) { return layer.id != alert_layer && layer.id != record_layer::message; }

Slot open_present(Transaction& transaction, const LayerKey& layer, Uuid id) {
  Slot slot = transaction.open(layer, id);
  if (!slot.exists() || slot.feature().deleted()) no_such_feature(layer, id, slot.exists());
  return slot;
}

Feature create_feature(Transaction& transaction, Edit edit) {
  const Layer& layer = layer_ready_for(transaction, edit);
  check_values(layer, Feature{}, edit);
  std::erase_if(edit.values, [](const auto& entry) { return entry.second.is_null(); });
  for (const Field& field : layer.fields)
    if (field.required && field.automatic == Automatic::no && !gives(edit.values, field.name))
      refuse_field(
          Errc::invalid, field.name,
          field.choices.empty() ? "is required" : "is required: one of " + joined(field.choice_values(), ", "));
  Slot slot = transaction.open(edit.layer, edit.feature);
  edit.base.reset();
  if (!slot.exists()) return write_edit(transaction, slot, layer, std::move(edit));
  if (!repeats_creation(transaction.revisions_of(slot), edit.values))
    fail(Errc::conflict, "the feature {} already exists with other content; use PATCH to change it",
         edit.feature.text());
  return slot.feature();
}

Feature patch_feature(Transaction& transaction, Edit edit) {
  const Layer& layer = layer_ready_for(transaction, edit);
  // A form that was opened before the deletion must not lose what was typed into it.
  Slot slot = edit.base ? open_known(transaction, edit) : open_present(transaction, edit.layer, edit.feature);
  check_values(layer, slot.feature(), edit);
  return write_edit(transaction, slot, layer, std::move(edit));
}

Feature replace_feature(Transaction& transaction, Edit edit) {
  const Layer& layer = transaction.catalogue().get(edit.layer.id);
  Slot slot = open_present(transaction, edit.layer, edit.feature);
  for (const Field& field : layer.fields)
    if (!gives(edit.values, field.name)) edit.values.emplace_back(field.name, Value{});
  for (const std::string_view name : {cell::geometry, cell::published})
    if (!gives(edit.values, name) && (name == cell::geometry || edit.may_publish))
      edit.values.emplace_back(name, Value{});
  check_values(layer, slot.feature(), edit);
  std::erase_if(edit.values,
                [&](const auto& entry) { return entry.second.same_as(slot.feature().value(entry.first)); });
  return write_edit(transaction, slot, layer, std::move(edit));
}

Feature delete_feature(Transaction& transaction, const Edit& edit) {
  Slot slot = open_known(transaction, edit);
  const Merge merge{transaction.revisions_of(slot)};
  if (slot.feature().deleted() && merge.conflicts().empty()) {
    if (edit.base) return slot.feature();
    no_such_feature(edit.layer, edit.feature, true);
  }
  std::vector<Version> seen;
  for (const auto& [name, heads] : merge.heads())
    for (const Merge::Head& head : heads) {
      const Version version = head.names[0];
      const auto given = edit.base ? edit.base->find(std::string{name}) : decltype(edit.base->end()){};
      if (!edit.base ||
          (given != edit.base->end() && std::count(given->second.begin(), given->second.end(), version) > 0))
        seen.push_back(version);
    }
  if (edit.carried && edit.base)
    for (const auto& [name, versions] : *edit.base)
      for (const Version version : versions)
        if (is_possible(version) && std::ranges::count(seen, version) == 0) seen.push_back(version);
  return write_deletion(transaction, slot, edit, format_time(edit.stamp()), std::move(seen));
}

Feature undelete_feature(Transaction& transaction, const Edit& edit) {
  Slot slot = open_known(transaction, edit);
  const Cell* deletion = slot.feature().find(cell::deleted);
  const bool is_present = deletion == nullptr || (deletion->value.is_null() && !deletion->contested);
  const bool deletion_may_come = edit.carried && (deletion == nullptr || deletion->stamp < edit.stamp());
  if (is_present && !deletion_may_come) return slot.feature();
  return write_deletion(transaction, slot, edit, Value{}, {});
}

}  // namespace xics
